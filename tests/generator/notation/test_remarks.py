"""Answers among working and remarks, in five languages, and text with two meanings.

All are invented and model-labelled.
"""

import pytest

import kalmark
from tests.support.answers import table

CORRECT = {
    "number": r"""
3 :: 3 (full rank) ¦ 3, because det ≠ 0 ¦ det = -4 => rank = 3 ¦ det Kc = 5, so the rank is 3
3 :: 3 (rango massimo) ¦ il rango è 3 ¦ der Rang ist 3 ¦ el rango es tres ¦ le rang est 3 ¦ drei
3 :: 3 (not 2) ¦ rank 3, so controllable ¦ 3, weil die Determinante nicht null ist ¦ tre poli
3 :: rank = 3 < 4 ¦ 3 poles in the RHP
3 :: log(27,3) ¦ log(27, 3) ¦ \log_{3}(27) ¦ -cbrt(-27) ¦ 3 (n = 3) ¦ 3 pôles instables
5 :: lim_{t \to \infty} y(t) = 5 ¦ lim s->0 s*5/s = 5 ¦ y(t) -> 5 ¦ y → 5 as t → ∞ ¦ 5 für t→∞
5 :: 5 (final value theorem) ¦ G(0) = 5 ⇒ y(∞) = 5 ¦ 5, par le théorème de la valeur finale
5 :: Ts = 4/(ζω) = 5 ¦ y(0+) = 5 ¦ circa 5 ¦ the gain is about 5 ¦ x^* = 5 ¦ 2x = 10 => x = 5
0 :: no overshoot ¦ kein Überschwingen ¦ senza sovraelongazione ¦ pas de dépassement ¦ cero
0 :: sin error ¦ no steady-state error ¦ no sign changes ¦ no overshoot (real poles)
-1 :: minus one ¦ meno uno
none :: no overshoot ¦ non esiste ¦ existiert nicht (instabil) ¦ n'existe pas, car il diverge
none :: no existe ¦ y -> inf => none ¦ none, since a pole is at 1 ¦ divergiert
7/3 :: 2\frac{1}{3} ¦ 2 \frac13 ¦ 1 1/3 + 1
2/3 :: 2\frac{1}{3}
1500 :: 1.5x10^3 ¦ 3 x 500
asech(1/2) :: acosh(2) ¦ arsech(0.5) ¦ sech^-1(1/2)
""",
    "expression": r"""
1-exp(-3t) :: 1-e^(-3t) per t ≥ 0 ¦ 1-e^(-3t), pour tout t>=0 ¦ 1-e^(-3t) (para t ≥ 0)
1-exp(-3t) :: 1/s - 1/(s+3) -> 1-e^(-3t) ¦ Y = 3/(s(s+3)), quindi y(t) = 1-e^(-3t) fuer t>0
1-exp(-3t) :: 1-e^(-3t) (by partial fractions) ¦ Y(s) = 3/(s^2+3s) \Rightarrow y = 1-e^{-3t}
1/(s+3) :: (s+1)/((s+1)(s+3)) => 1/(s+3) ¦ 1/(s+3), one pole cancels ¦ 1/(s+3) (after cancelling)
6*x :: 2x3
2*x3 :: 2x3
sinh(t) :: senh(t)
""",
    "matrix": r"""
[2;5;7] :: 2, 5, 7 (no sign changes) ¦ x1 = 2 e x2 = 5 e x3 = 7 ¦ s^2: 2; s^1: 5; s^0: 7
[2;5;7] :: s²: 2, s: 5, s⁰: 7 ¦ s0: 7; s1: 5; s2: 2 ¦ s^2 | 2⏎s^1 | 5⏎s^0 | 7
[1 2;0 1] :: [1 2; 0 1] (invertible) ¦ AB = [2;1] => Kc = [1 2; 0 1]
[1 2;0 1] :: [1 2; 0 1], obere Dreiecksmatrix
[1 0;0 1] :: Einheitsmatrix ¦ l'identité
none :: nicht diagonalisierbar ¦ non esiste, perché A è difettiva ¦ A no es diagonalizable
""",
    "multiset": r"""
{-4,-4,2} :: -4 (doppelt), 2 ¦ -4 (doble) y 2 ¦ -4 de multiplicité 2 et 2 ¦ -4 (due volte); 2
{-4,-4,2} :: polo doppio in -4, 2 ¦ -4 (Vielfachheit 2) und 2 ¦ -4 (deux fois), 2 ¦ -4 (2-fach), 2
{-4,2} :: -4 (stable), 2 (unstable) ¦ i poli sono -4 e 2 ¦ die Pole sind -4 und 2
{-4,2} :: -4 stable, 2 unstable
{-4,2} :: s^2+2s-8 = 0 => s = -4, 2 ¦ (s+4)(s-2) = 0, donc s1 = -4 et s2 = 2 ¦ -4, 2 => unstable
{-4,2} :: s1 = -8/2 = -4, s2 = 4/2 = 2 ¦ s = (-2 ± 6)/2 = -1 ± 3 ¦ -4(nicht steuerbar), 2
{-3+2j,-3-2j} :: λ = (-6 ± sqrt(-16))/2 = -3 ± i 2 ¦ -3 ± 2j (complex pair)
{} :: keine Nullstellen ¦ nessuno zero ¦ no hay ceros ¦ il n'y a pas de zéros ¦ none (minimal)
{0,-1} :: 0   e -1 ¦ l'origine et -1 ¦ zero and -1 ¦ -1, cero
""",
    "range": r"""
1<k<5 :: k>1, 5-k>0 => 1<k<5 ¦ k-1>0 and 10-2k>0, so 1<k<5 ¦ 1<k<5 (by Routh) ¦ k>1, k<5 ⇒ k∈(1,5)
1<k<5 :: k zwischen 1 und 5 ¦ entre 1 y 5 ¦ k maggiore di 1 e minore di 5 ¦ stabil für 1<k<5
1<k<5 :: 1<k<5, otherwise unstable ¦ k>1 et k<5 ¦ k>1, k<5 => (1,5) ¦ ]1,5[ => stable
1<k<5 :: k ∈ ]1,5[ (Routh)
1<k<5 :: k<5 => 1<k<5 ¦ 1<k<5, because the first column must be positive
1<=k<=5 :: 5=>k=>1 ¦ k=>1 and k<=5
k>5/2 :: k>2\frac12 ¦ k > 2 1/2
k!=2 :: tutti i k tranne 2 ¦ alle k außer 2 ¦ k distinto de 2 ¦ tout k sauf 2
k>0 :: k positif ¦ k größer als 0
all :: für alle k ¦ para todo k ¦ pour tout k réel ¦ per ogni k ¦ k beliebig ¦ siempre
none :: für kein k ¦ para ningún valor de k ¦ jamais ¦ k>3, k<1 => none ¦ per nessun valore di k
""",
    "points": r"""
{(sqrt(3),1)} :: (√3, 1), (1.73, 1) ¦ (√3, 1) ≈ (1.73, 1) ¦ (1.732, 1) or (sqrt(3), 1)
{(0,0),(2,1)} :: (0,0) (stable), (2,1) (saddle) ¦ Ursprung und (2,1) ¦ el origen y (2,1)
{(0,0),(2,1)} :: f(x) = 0 => (0,0), (2,1)
infinitely many :: unendlich viele ¦ une infinité d'équilibres ¦ infinitos puntos de equilibrio
""",
    "choice": """
asymptotically stable :: asymptotiquement stable ¦ Das System ist asymptotisch stabil
asymptotically stable :: stable (asymptotically)
asymptotically stable :: il sistema è stabile asintoticamente ¦ Re < 0 => AS
asymptotically stable :: AS (all poles are stable)
asymptotically stable :: eigenvalues -1, -2, so asymptotically stable ¦ stable, asymptotically
stable :: marginalmente estable ¦ stabil, aber nicht asymptotisch ¦ stable mais pas asymptotiquement
stable :: stabile ma non asintoticamente ¦ marginally stable (simple poles at ±j) ¦ Grenzstabil
unstable :: instabil ¦ no es estable ¦ n'est pas stable ¦ non è stabile ¦ unstable, one pole is at 2
unstable :: unstable, so the output diverges ¦ unstable (not asymptotically stable)
inconclusive :: keine Aussage möglich ¦ on ne peut pas conclure ¦ non si può dire (autovalore nullo)
not controllable :: nicht vollständig steuerbar ¦ irraggiungibile ¦ no es controlable
not controllable :: non commandable
yes :: oui, car le rang est 2 ¦ ja (voller Rang) ¦ sí ¦ rank(A) = 2 => yes ¦ yes it is controllable
no :: nein, nicht steuerbar ¦ controllable: no ¦ no it is not ¦ no (det = 0)
""",
}

INCORRECT = {
    "number": """
3 :: 2 (not full rank) ¦ det = 0 => rank = 2 ¦ zwei ¦ no poles ¦ log(9,3) ¦ 4, because det ≠ 0
5 :: lim t->inf y = 4 ¦ 2x = 8 => x = 4
""",
    "expression": """
1-exp(-3t) :: 1/s - 1/(s+2) -> 1-e^(-2t) ¦ 1-e^(3t) für t ≥ 0
t :: t + asech(t) ¦ t + acsch(t)
""",
    "matrix": "[2;5;7] :: s^2: 9; s^1: 8; s^0: 1",
    "multiset": "{-4,2} :: -7 (unobservable) ¦ keine ¦ s^2 = 9 => s = ±3",
    "range": "1<k<5 :: k>7, k>9 => k>9 ¦ immer ¦ k negativo",
    "points": "{(1,1)} :: (2,0) (stable)",
    "choice": """
stable :: nicht stabil ¦ inestable ¦ stable (asymptotically) ¦ asymptotisch stabil ¦ pas stable
asymptotically stable :: stabile ma non asintoticamente ¦ stable (not asymptotically stable)
controllable :: nicht steuerbar ¦ incontrolable ¦ n'est pas commandable
controllable :: non completamente raggiungibile
not controllable :: steuerbar ¦ è raggiungibile
""",
}

REVIEW = {
    "number": """
3 :: 2 => 3 ¦ rank = 2, so rank = 3 ¦ 3 (or 4) ¦ 3 (not 3) ¦ 3 (the rank is 2) ¦ 3 (negative)
3 :: 3 (dB) ¦ 3 (degrees) ¦ 3, maybe ¦ 3 (sqr 2) ¦ 3x = 3 ¦ x+1 = 3 ¦ x^2 = 3 ¦ sqrt(x) = 3
3 :: 3, plus one
3 :: T = 2, K = 3 ¦ K = 3, T = 2 ¦ 3 for k = 1 ¦ 3 (si k > 0) ¦ det = 0 => singular ¦ atan2(1,1)
3 :: 3 (Prozent)
1/2 :: 1-Mär ¦ 2 févr. ¦ 1-ene ¦ 2-gen
""",
    "expression": """
sin(t) :: sinc(t) ¦ erf(t) ¦ sgn(t) ¦ foo(t) ¦ sin(t) (t<0) ¦ sin(t) (alfa+1) ¦ cos(t) => sin(t)
-2 :: s^2+3s = -2
exp(-t) :: e^-t -> 0
""",
    "matrix": "[1 2;0 1] :: [1 2; 0 1] (transposed) ¦ [1 0; 2 1] -> [1 2; 0 1] ¦ s^3: 1; s^1: 2",
    "multiset": """
{0} :: s+1 = 0 ¦ s^2+4 = 0
{-4,2} :: -4, also 2 ¦ s+4=0 => s=-4, s-2=0 => s=2 ¦ -4, the other is 2 ¦ s = 6/2 = 2, s = -4
{-4,-4} :: -4 (a Jordan block of size 2) ¦ -4 (twise) ¦ -4 (mehrfach) ¦ both at -4
{-4,0} :: -4, integrator ¦ -4, pole in the origin
{1+j,1-j} :: 1+j (and its conjugate)
""",
    "range": """
1<k<5 :: k>1, k<4 => 1<k<5 ¦ 1<k<5 (inclusive) ¦ 1<k<5 (unstable) ¦ 1<k<5 => instabil
1<k<5 :: instabile: 1<k<5
1<k<5 :: unstable => k>5 ¦ k>1 (and also k<5) ¦ k>1, because k<5
""",
    "choice": """
stable :: stable or unstable ¦ stable (unstable) ¦ stable (not marginally) ¦ not unstable ¦ stable?
stable :: stable (in fact asymptoticaly) ¦ unstable => stable ¦ stable, no ¦ stable if k > 0
stable :: nicht instabil
unstable :: not marginally stable ¦ no it is stable ¦ nicht grenzstabil
unstable :: neither stable, nor unstable
controllable :: yes (not controllable) ¦ controllable (not completely) ¦ not uncontrollable
controllable :: ja, nein ¦ yes and no
""",
}


def cases(tables):
    return [(kind, *pair) for kind, text in tables.items() for pair in table(text)]


@pytest.mark.parametrize(("kind", "key", "text"), cases(CORRECT))
def test_the_answer_stands(kind, key, text):
    assert kalmark.check(kind, key, text).verdict == "correct"


@pytest.mark.parametrize(("kind", "key", "text"), cases(INCORRECT))
def test_a_wrong_answer_stands_too(kind, key, text):
    assert kalmark.check(kind, key, text).verdict == "incorrect"


@pytest.mark.parametrize(("kind", "key", "text"), cases(REVIEW))
def test_a_contradiction_or_a_doubt_goes_to_a_person(kind, key, text):
    assert kalmark.check(kind, key, text).verdict == "review"


@pytest.mark.parametrize(
    ("part", "typed", "verdict"),
    [
        ("G", "G = 1/(s+2) => y = e^(-2t)", "review"),
        ("G", "1/(s+2) => 1/(s+2)", "correct"),
        ("poles", "s + 2 = 0 => s = -7", "incorrect"),
    ],
)
def test_working_that_holds_the_key_is_never_a_final_zero(part, typed, verdict):
    problem = kalmark.solve("transfer-function", A="[-2]", B="[1]", C="[1]")
    assert kalmark.mark(problem, {part: typed})[part].verdict == verdict
