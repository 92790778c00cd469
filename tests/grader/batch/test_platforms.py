"""Platforms' exports in each language, and Moodle's HTML table. Every person is invented."""

from html import escape

import pytest
import xlsxwriter

import kalmark
from tests.support.exams import rows
from tests.support.marking_a_class import (
    EXAM,
    HEADER,
    IDA,
    MAX,
    SPARE,
    ZOE,
    doubts,
    graded,
    part,
    table,
    totals,
)

FULL = (10, "final")
RIGHT = IDA.split(",")[2:]
WRONG = [*RIGHT[:4], "no", RIGHT[5]]
LABELS = HEADER.split(",")[2:]
REPORT = ["Last name", "First name", "Email address", "Status", "Completed", "Grade/10.00"]


def cloze(answers, label="part {}:"):
    return "; ".join(f"{label.format(n)} {x}" for n, x in enumerate(answers, 1))


def by_question(answers, label="part {}:"):
    return [cloze(answers[:2], label), cloze(answers[2:5], label), answers[5]]


def attempt(email, *cells):
    return ["Invented", "Someone", email, "Finished", "8 June 2026  9:00 AM", "0.00", *cells]


def page(folder, *lines):
    cells = ("".join(f"<td>{escape(x)}</td>" for x in line) for line in lines)
    body = "".join(f"<tr>{x}</tr>" for x in cells)
    text = f"<!DOCTYPE html><html><style>td {{}}</style><body><table>{body}</table></body></html>"
    return table(folder, text, name="responses.html")


@pytest.mark.parametrize(
    ("header", "label", "states", "times"),
    [
        (
            "Cognome,Nome,Indirizzo email,Stato,Iniziato,Completato,Valutazione/10,Risposta data",
            "parte {}:",
            ("Completato", "In svolgimento"),
            ("1 giugno 2026  09:00", "31 maggio 2026  10:00"),
        ),
        (
            "Nachname,Vorname,E-Mail-Adresse,Status,Begonnen,Beendet,Bewertung/10,Antwort",
            "Teil {}:",
            ("Beendet", "Überfällig"),
            ("1. Juni 2026  09:00", "31. Mai 2026  10:00"),
        ),
        (
            "Apellido(s),Nombre,Dirección de correo,Estado,Comenzado,Finalizado,Nota/10,Respuesta",
            "parte {}:",
            ("Finalizado", "a word of the site's own"),
            ("1 de junio de 2026  09:00", "31 de mayo de 2026  10:00"),
        ),
        (
            "Nom de famille,Prénom,Adresse de courriel,État,Commencé le,Terminé,Note/10,Réponse",
            "partie {}\xa0:",
            ("Terminé", "En cours"),
            ("1 juin 2026  09:00", "31 mai 2026  10:00"),
        ),
    ],
)
def test_moodles_report(tmp_path, header, label, states, times):
    start, response = header.rsplit(",", 1)
    header = ",".join([start, *(f"{response} {n}" for n in (1, 2, 3))])
    attempts = (states[0], times[0], RIGHT), (states[0], times[1], WRONG), (states[1], "-", WRONG)
    lines = (
        ",".join(["A,B,ida@example.edu", state, times[1], time, "0", *by_question(x, label)])
        for state, time, x in attempts
    )
    assert totals(graded(tmp_path, *lines, header=header)) == {"00362": FULL}


def test_moodles_report_in_an_unknown_language_stops_until_its_columns_are_named(tmp_path):
    header = "Naam,Adres,Voltooid,Cijfer/10,Antwoord 1,Antwoord 2,Antwoord 3"
    lines = (
        ",".join(["A,ida@example.edu,-,0", *by_question(x, "deel {}:")]) for x in (RIGHT, WRONG)
    )
    path = table(tmp_path, header, *lines)
    with pytest.raises(kalmark.InputError, match="--column"):
        kalmark.grade(EXAM, path, tmp_path / "out")
    columns = {"email": "Adres", **{n: f"Antwoord {n}" for n in "123"}}
    result = kalmark.grade(EXAM, path, tmp_path / "out", columns=columns)
    assert [(x.part, x.so_far) for x in result.doubts] == [("file", 10), ("file", 9)]


@pytest.mark.parametrize(
    "start",
    [
        "ID,Ora di inizio,Ora di completamento,Posta elettronica",
        "ID,Startzeit,Fertigstellungszeit,E-Mail",
        "Id,Hora de inicio,Hora de finalización,Correo electrónico",
        "ID,Heure de début,Heure de fin,Adresse de messagerie",
        "ID,Begintijd,Tijd van voltooien,E-mail",
    ],
)
def test_microsoft_forms_counts_in_its_id_column(tmp_path, start):
    lines = (
        ",".join([n, "2026-06-08 08:00", f"2026-06-08 {hour}:00", "ida@example.edu", *x])
        for n, hour, x in (("523", 11, RIGHT), ("524", 10, WRONG))
    )
    assert totals(graded(tmp_path, *lines, header=",".join([start, *LABELS]))) == {"00362": FULL}


@pytest.mark.parametrize(
    ("start", "score"),
    [
        ("Informazioni cronologiche,Nome utente", "Punteggio"),
        ("Zeitstempel,Nutzername", "Punktzahl"),
        ("Marca temporal,Dirección de correo electrónico", "Puntuación"),
        ("Horodateur,Nom d'utilisateur", "a word that we lack"),
    ],
)
def test_google_forms(tmp_path, start, score):
    header = ",".join([start, *(f"{x}) ?,{x}) ? [{score}]" for x in LABELS)])
    lines = (
        ",".join([f"2026/06/08 {time} GMT+2,ida@example.edu", *(f"{x},0" for x in answers)])
        for time, answers in (("1:00:00 p. m.", RIGHT), ("9:00:00 a. m.", WRONG))
    )
    assert totals(graded(tmp_path, *lines, header=header)) == {"00362": FULL}


def test_a_canvas_quiz_is_known_by_its_structure(tmp_path):
    header = "naam,id,sis_id,sectie,sectie_id,ingeleverd,1: Q1,2.0,2: Q2,2.0,3: Q3,2.0"
    lines = (
        f"A,523,00362,S,7,2026-06-08 {hour}:00:00 UTC,"
        f'"{x[0]},{x[1]}",0,"{",".join(x[2:5])}",0,{x[5]},0'
        for hour, x in ((11, RIGHT), (10, WRONG))
    )
    assert totals(graded(tmp_path, *lines, header=header)) == {"00362": FULL}


def test_no_break_spaces_in_a_response_are_spaces(tmp_path):
    header = [*REPORT, "Response 1", "Response 2", "Response 3"]
    ida = attempt("ida@example.edu", *(x.replace(" ", "\xa0") for x in by_question(RIGHT)))
    result = kalmark.grade(EXAM, page(tmp_path, header, ida), tmp_path / "out")
    assert totals(result) == {"00362": FULL}


def test_the_html_table_is_whole_so_a_wrong_range_is_wrong(tmp_path):
    header = [*REPORT, "Response 1", "Response 2", "Response 3"]
    ida = attempt("ida@example.edu", *by_question(RIGHT))
    zoe = attempt("zoe@example.edu", cloze(["", "900<k"]), "-", "-")
    result = kalmark.grade(EXAM, page(tmp_path, header, ida, zoe), tmp_path / "out")
    assert totals(result) == {"00362": FULL, "00523": (0, "final")} and not result.alarms
    assert part(result, "00362", "1b").text == "0<k<35"


@pytest.mark.parametrize(
    "cell", ["part 1: 1; part 2: 0 < k", "part 1: 1; part 2: -30", "part 1: 1"]
)
def test_a_cut_recommends_the_html_table(tmp_path, cell):
    header = ",".join([*REPORT, "Response 1,Response 2,Response 3"])
    result = graded(tmp_path, ",".join(attempt("ida@example.edu", cell, "-", "-")), header=header)
    assert ("00362", "1b") in doubts(result)
    assert "00362" in result.alarms[0] and "HTML table" in result.alarms[0]


def drawn(email, line):
    code, *answers = line.split(",")[-7:]
    return attempt(email, f"Variant {code}.\n1a) ___", cloze(answers))


def test_one_cloze_holds_the_paper_and_moodle_draws_its_variant(tmp_path):
    header = [*REPORT, "Question 1", "Response 1"]
    lines = [drawn(f"{x}@example.edu", y) for x, y in (("ida", IDA), ("zoe", IDA), ("max", SPARE))]
    lines.append(drawn("ida@example.edu", ZOE))
    lines[-1][4] = "8 June 2026  10:00 AM"
    result = kalmark.grade(EXAM, page(tmp_path, header, *lines), tmp_path / "out")
    assert totals(result) == dict.fromkeys(("00362", "00523", "10088"), FULL)
    assert [x.variant.code for x in result.students[:3]] == ["D8Q9A", "Y4C7Q", "A6K7E"]
    assert not any("marked against" in x for x in result.notices)


def test_drawn_variants_without_the_question_text_leave_no_final_mark(tmp_path):
    weak = "X,,0<k<9,,,,"
    lines = [drawn(f"{x}@example.edu", y) for x, y in (("ida", MAX), ("zoe", SPARE), ("max", weak))]
    path = page(tmp_path, [*REPORT, "Response 1"], *(x[:-2] + x[-1:] for x in lines))
    result = kalmark.grade(EXAM, path, tmp_path / "out")
    assert {status for _, status in totals(result).values()} == {"provisional"}


def test_questions_drawn_from_different_variants_are_refused(tmp_path):
    header = [*REPORT, *(f"{x} {n}" for n in "123" for x in ("Question", "Response"))]
    line = attempt("ida@example.edu", "Variant Y4C7Q", "-", "Variant A6K7E", "-", "", "-")
    with pytest.raises(kalmark.InputError, match=r"row 2 are from different variants"):
        kalmark.grade(EXAM, page(tmp_path, header, line), tmp_path / "out")


@pytest.mark.parametrize(
    ("shown", "text"), [(9, "16.3%"), ("0.0 %", "16.3%"), ('0.000"%"', "0.163"), ("0.0", "0.163")]
)
def test_a_percentage_is_marked_as_it_was_typed(tmp_path, shown, text):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER.split(","))
        sheet.write_row(1, 0, IDA.split(","))
        sheet.write_number(1, 7, 0.163, book.add_format({"num_format": shown}))
    assert part(kalmark.grade(EXAM, tmp_path / "a.xlsx", tmp_path), "00362", "3a").text == text


def test_a_number_cell_may_have_been_a_list(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER.split(","))
        sheet.write_row(1, 0, ["00362", "Y4C7Q", 7, *RIGHT[1:5], 7])
    result = kalmark.grade(EXAM, tmp_path / "a.xlsx", tmp_path)
    assert (part(result, "00362", "1a").mark.code, doubts(result)) == ("number", [("00362", "1a")])


@pytest.mark.parametrize(
    ("header", "who", "yes", "no"),
    [
        (
            "Identificativo,Indirizzo email,Valutazione,Valutazione massima,"
            "La valutazione può essere cambiata,Ultima modifica (valutazione),Commenti",
            *("Partecipante ", "Sì", "No"),
        ),
        (
            "ID,E-Mail-Adresse,Bewertung,Bestwertung,Bewertung kann geändert werden,"
            "Zuletzt geändert (Bewertung),Feedback als Kommentar",
            *("Teilnehmer/in", "Ja", "Nein"),
        ),
        (
            "Identificador,Dirección de correo,Calificación,Calificación máxima,"
            "La calificación puede ser cambiada,Última modificación (calificación),"
            "Comentarios de retroalimentación",
            *("Participante", "Sí", "No"),
        ),
        (
            "Identifiant,Adresse de courriel,Note,Note maximale,La note peut être modifiée,"
            "Dernière modification (note),Feedback par commentaires",
            *("Participant\xa0", "Oui", "Non"),
        ),
    ],
)
def test_moodles_worksheet(tmp_path, header, who, yes, no):
    people = ("ida", "25,00", yes), ("zoe", "20,00", yes), ("max", "25,00", no)
    lines = (
        f'{who}4{n},{x}@example.edu,,"{most}",{can},-,' for n, (x, most, can) in enumerate(people)
    )
    book = table(tmp_path, header, *lines, name="book.csv")
    graded(tmp_path, IDA.replace("yes", "no"), ZOE, MAX, gradebook=book)
    filled = [list(x.values()) for x in rows(tmp_path / "out" / "moodle-worksheet.csv")]
    assert [x[2] for x in filled] == ["22,5", "20", ""]
    assert [x[6][:8] for x in filled] == ["[Kalmark"] * 2 + [""]


@pytest.mark.parametrize(
    ("start", "possible", "read_only"),
    [
        ("Student;ID;SIS User ID;SIS Login ID;Section", "Points Possible", "(schreibgeschützt)"),
        ("Alumno;ID;ID del SIS;Acceso del SIS;Sección", "Puntos posibles", "(solo lectura)"),
    ],
)
def test_a_canvas_gradebook(tmp_path, start, possible, read_only):
    lines = (
        f"{start};Test (7);Total (2026)",
        f"    {possible};;;;;25,00;{read_only}",
        "Invented, Ida;523;00362;ida;A;;",
    )
    graded(tmp_path, IDA.replace("yes", "no"), gradebook=table(tmp_path, *lines, name="book.csv"))
    filled = (tmp_path / "out" / "canvas-gradebook.csv").read_text("utf-8-sig")
    assert filled.splitlines() == [*lines[:2], "Invented, Ida;523;00362;ida;A;22,5;"]
