// Fills in PDF forms with pdf.js, as Firefox's viewer does when a student types and saves.
// Standard input is JSON: a list of { source, target, answers }, with the answers by field name.
import { readFileSync, writeFileSync } from "node:fs";
import { getDocument } from "pdfjs-dist/legacy/build/pdf.mjs";

for (const { source, target, answers } of JSON.parse(readFileSync(0, "utf8"))) {
  const pdf = await getDocument({ data: new Uint8Array(readFileSync(source)), verbosity: 0 }).promise;
  const unused = new Set(Object.keys(answers));
  for (let number = 1; number <= pdf.numPages; number++) {
    for (const widget of await (await pdf.getPage(number)).getAnnotations()) {
      if (!(widget.fieldName in answers) || widget.readOnly) continue;
      const answer = answers[widget.fieldName];
      const value = widget.radioButton ? widget.buttonValue === answer : answer;
      pdf.annotationStorage.setValue(widget.id, { value });
      unused.delete(widget.fieldName);
    }
  }
  if (unused.size) throw new Error(`${source} has no field ${[...unused]}`);
  writeFileSync(target, await pdf.saveDocument());
}
