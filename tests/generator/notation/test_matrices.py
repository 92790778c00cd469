import pytest

import kalmark

SYSTEM = "[0 1 0; -5 -2 1; 7 3 4]"


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("[1 0 0 2]", "n1=1, n2=0, n3=0, n4=2"),
        ("[1 0 0 2]", "n1=1,n2=0,n3=0,n4=2"),
        ("[1 0 0 2]", "n₄ = 2; n₁ = 1; n₂ = 0 and n₃ = 0"),
        ("[1 0 0 2]", "[n_1=1 n_2=0 n_3=0 n_4=2]"),
        ("[1 0 0 2]", "(1) 1 (2) 0 (3) 0 (4) 2"),
        ("[2*t - 1; exp(-t)]", "x1(t) = 2 t -1\nx2(t) = e^-t"),
        ("[1/s 2; 3 4]", "G11(s)=1/s, G21(s)=3, G12(s)=2, G22(s)=4"),
        (SYSTEM, "A=[0 1;-5 -2], B=[0;1], C=[7 3], D=4"),
        (SYSTEM, "D = [4]; C = [7, 3]; B = [0 1]'; A = [[0, 1], [-5, -2]]"),
        (SYSTEM, "A_c=[0 1;-5 -2] B_c=[0 1] C_c=[7;3] D_c=4"),
        ("[-1 1; 2 0]", "A=-1, B=1, C=2"),
        ("[-1 1 2; 3 0 0]", "A=-1, B=[1 2], C=3, D=0"),
    ],
)
def test_labelled_pieces_make_the_matrix(key, typed):
    assert kalmark.check("matrix", key, typed).verdict == "correct"


def test_the_labels_place_the_entries():
    assert kalmark.check("matrix", "[5 6]", "n2=5, n1=6").credit == 0
    assert kalmark.check("matrix", SYSTEM, "A=[0 1;-5 -2], B=[0;1], C=[7 3]").code == "one-entry"


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("[1 0 2]", "n1=1, n2=0, n4=2"),
        ("[1 2]", "n1=1, n1=2"),
        ("[1 2]", "n1=1, m2=2"),
        ("[1 4 0]", "s3=1, s2=4, s1=0"),
        ("[1 1; 0 2]", "v1=[1;0], v2=[1;2]"),
        (SYSTEM, "A=[0 1;-5 -2], B=[0;1]"),
        (SYSTEM, "A=[0 1;-5 -2], B=[0;1;0], C=[7 3], D=4"),
        ("[0 1;-5 -2]", "A=[0 1;-5 -2], B=[0;1], C=[7 3]"),
    ],
)
def test_pieces_that_do_not_make_the_matrix_go_to_a_person(key, typed):
    assert kalmark.check("matrix", key, typed).verdict == "review"
