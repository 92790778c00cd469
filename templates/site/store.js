// Lists kept in this browser, newest last. Storage may be forbidden or full; then nothing is kept.
class Store {
  constructor(name, most) {
    this.name = `kalmark.${name}`;
    this.most = most;
  }

  list() {
    try {
      return JSON.parse(localStorage.getItem(this.name) ?? "[]").filter((entry) => entry?.id);
    } catch {
      return [];
    }
  }

  get(id) {
    return this.list().find((entry) => entry.id === id);
  }

  put(entry) {
    this.write([...this.list().filter(({ id }) => id !== entry.id), entry].slice(-this.most));
  }

  write(entries) {
    try {
      localStorage.setItem(this.name, JSON.stringify(entries));
    } catch {
      // The page goes on without a memory.
    }
  }
}

// {id: address, mode, fields: {name: text}}
export const drafts = new Store("drafts", 60);
// {id: address and question, family, level, credits: {label: 0 to 1}, score once every part has one}
export const results = new Store("results", 1000);
