from inspect import signature

import pytest
from sympy import Symbol, sympify
from sympy.parsing import sympy_parser

from generator.errors import InputError
from generator.utils.templating import DEFAULT_TEMPLATES, Templates, reporting_template_errors


def rendered(source, **values):
    with reporting_template_errors("somewhere"):
        return Templates.of({"own.j2": source}).environment().get_template("own.j2").render(values)


def test_a_template_calls_no_method_of_what_it_is_shown(tmp_path):
    (tmp_path / "secret").write_text("key")
    with pytest.raises(InputError, match=r"own\.j2, line 2: .* not safely callable"):
        rendered("Text\n<< folder.joinpath('secret').read_text() >>", folder=tmp_path)


def test_sympy_runs_no_text_for_a_template_and_still_reads_it_for_others(tmp_path):
    code = f"open({str(tmp_path / 'marker')!r}, 'w').close()"
    with pytest.raises(InputError, match="text cannot be used as mathematics"):
        rendered("<< x < (code,) >>", x=Symbol("x"), code=code)
    assert not (tmp_path / "marker").exists()
    assert sympify("x + x") == 2 * Symbol("x")


@pytest.mark.parametrize(
    "slip", ["<< 'a'.index('b') >>", "<% macro f() %><< f() >><% endmacro %><< f() >>", "<< x >>"]
)
def test_a_slip_gets_its_file_and_line(slip):
    with pytest.raises(InputError, match=r"^own\.j2, line 3: "):
        rendered(f"One\nTwo\n{slip}")


def test_a_sentence_that_own_templates_lack_stays_ours():
    own = Templates.of({"sentences/sheet.txt.j2": "<% block name %>Nome<% endblock %>"})
    assert own.sentence("sheet", "name") == "Nome"
    assert own.sentence("sheet", "total") == DEFAULT_TEMPLATES.sentence("sheet", "total")


def test_other_callers_may_name_the_arguments_of_eval_expr():
    assert sympy_parser.eval_expr(code="a + b", local_dict={"a": 1}, global_dict={"b": 2}) == 3
    assert "local_dict" in signature(sympy_parser.eval_expr).parameters
