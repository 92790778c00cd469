"""Ways of writing an answer that are right, and near misses that are not. Model-labelled."""

import pytest

from tests.support.answers import outcome, table

RIGHT = {
    "number": r"""
5/8 :: 0,625 ¦ 6.25e-1 ¦ 6,25E-1 ¦ ⅝ ¦ 5÷8 ¦ 5⁄8 ¦ 62.5% ¦ '5/8 ¦ "5/8" ¦ K = 5/8. ¦ k: 5/8 ¦ ≈0.63
5/8 :: \(\tfrac{5}{8}\) ¦ $$\boxed{\frac58}$$ ¦ 0{,}625 ¦ 6.25*10^-1 ¦ 6.25×10⁻¹ ¦ ５/８ ¦ [5/8]
5/8 :: y(∞) = 5/8 ¦ 1/2 + 1/8 = 5/8 ¦ 5/8 ≈ 0.6 ¦ ans =⏎⏎    0.6250 ¦ about 0.625 ¦ y_{ss}=5/8;
7/2 :: 3½ ¦ 3 1/2 ¦ +3.5 ¦ 7./2
2 :: rank 2 ¦ The rank is 2. ¦ rank(Kc) = 2 ¦ 2. ¦ ∛8 ¦ \sqrt[3]{8} ¦ log10(100) ¦ |−2| ¦ ln e²
12500 :: 12,500 ¦ 12 500 ¦ 12,500.0 ¦ 1.25e4
3-4j :: 3-j4 ¦ 3 − 4 i ¦ (3-4j) ¦ 3.0000 - 4.0000i ¦ 3.-4.j ¦ 3-4*I ¦ 3-4J ¦ 5e^(-0.927j) ¦ 3-j*4
sqrt(3)/2 :: √3/2 ¦ sqrt3/2 ¦ np.sqrt(3)/2 ¦ 3^(1/2)/2 ¦ cos 30° ¦ sin π/3 ¦ 0.87 ¦ 1.7/2 ¦ ½√3
1/(2*pi) :: 1/2π ¦ 1/(2Pi) ¦ \frac{1}{2\pi}
pi/4 :: arctan 1 ¦ tan^-1(1) ¦ 45° ¦ acot(1)
12^(1/8) :: 12^0.125 ¦ 12^0.125001
none :: None. ¦ does not exist ¦ doesn’t exist ¦ DNE ¦ undefined ¦ no final value ¦ \text{none}
infinitely many :: Infinitely many solutions ¦ not unique ¦ infinite
3 :: three ¦ 3 poles ¦ 3 (full rank) ¦ n is 3 ¦ np.float64(3.0) ¦ -∛-27 ¦ {6 \over 2}
2/3 :: 0.(6) ¦ 0.666... ¦ 0.6̅ ¦ 0.\overline{6} ¦ 2/3 (0.67)
inf :: ∞ ¦ +infinity
""",
    "expression": r"""
5/(s*(s+4)) :: 5/s(s+4) ¦ 5/[s(s+4)] ¦ W(s)=5/(S^2+4S) ¦ \frac{5}{s^{2}+4\,s} ¦ 5·s⁻¹·(s+4)⁻¹
5/(s*(s+4)) :: 5/4s - 5/4(s+4) ¦ 1.25/s(1+0.25s) ¦ 5./(s.^2+4.*s) ¦ G = C(sI-A)^-1 B = 5/(s²+4s)
s/2 + 1/(3*s) :: 1/2s + 1/3s
s^2+5*s+4 :: λ²+5λ+4 ¦ lambda^2+5lambda+4 ¦ (s+1)(s+4)=0 ¦ p(\lambda)=\lambda^2+5\lambda+4 = 0
s^2+5*s+4 :: det(sI-A) = s^2+5s+4 ¦ 𝑠²+5𝑠+4 ¦ s^2 + 5 s + 4
0 :: G(s) = 0 ¦ y = 0 ¦ 0.0
1-exp(-4t) :: 1-e^-4t ¦ 1-e⁻⁴ᵗ ¦ (1-e^(-4t))u(t) ¦ (1-e^-4t)·1(t) ¦ 1-e^{-4 t}, t \ge 0 ¦ 1-E^(-4t)
1-exp(-4t) :: 1 - exp(-4t) for t>=0 ¦ 1-\mathrm{e}^{-4\,t} ¦ u(t)-e^-4tu(t) ¦ 2e^-2t sinh 2t
1-exp(-4t) :: 1-e^-4 t
exp(-t/2) :: e^-t/2 ¦ e^-0.5t ¦ e^-1/2t ¦ e^-0,5t ¦ e^(-1/2)t ¦ sqrt(e^-t)
exp(-t)/2 :: e^-t/2 ¦ 1/2e^-t ¦ 1/2e^t ¦ ½e^-t
t*exp(-3t)*cos(2t) :: te^-3tcos2t ¦ t e^-3t cos 2t ¦ cos2t te^-3t ¦ te^(-3t)(1-2sin²t)
t*exp(-3t)*cos(2t) :: t\,e^{-3t}\cos 2t
sin(sqrt(3)*t/2) :: sin √3t/2 ¦ sin(√3/2 t) ¦ sin(0.866t) ¦ sin(0.87t)
exp(-a*t) :: e^-at
a*sin(t) :: asin(t) ¦ a sin t
x1^2*x2 :: x_1^2 x_2 ¦ x₁²x₂ ¦ x_{1}^{2}x_{2} ¦ x1^2x2 ¦ X1^2*X2
1/s :: 1⏎---⏎s⏎ ⏎Continuous-time transfer function.
sin(x)^2 :: sinx^2
(s+5)/(s^2+2s) :: G =⏎⏎  s + 5⏎ ---------⏎ s^2 + 2 s
t :: t δ₋₁(t) ¦ abs(t) ¦ sqrt(t^2)
sqrt(g/l) :: sqrt(g)/sqrt(l) ¦ (g/l)^0.5
1/(2*sqrt(x)) :: 1/2√x ¦ 0.5x^-0.5 ¦ sqrt(1/x)/2 ¦ x^-1/2/2
""",
    "matrix": r"""
[[2,-1],[0,5]] :: 2 -1; 0 5 ¦ 2, -1⏎0, 5 ¦ 2	-1⏎0	5 ¦ [[2 -1]⏎ [0 5]] ¦ [[ 2. -1.]⏎ [ 0.  5.]]
[[2,-1],[0,5]] :: array([[ 2, -1],⏎  [ 0, 5]], dtype=int64) ¦ np.array([[2,0],[-1,5]]).T
[[2,-1],[0,5]] :: (2 -1; 0 5)
[[2,-1],[0,5]] :: ((2,-1),(0,5)) ¦ {{2,-1},{0,5}} ¦ [2 -1][0 5] ¦ [2 -1],[0 5] ¦ [2, -1]⏎[0, 5]
[[2,-1],[0,5]] :: [[2 -1];[0 5]] ¦ [[2;0] [-1;5]] ¦ [[2 0]', [-1 5]'] ¦ [2 0;-1 5]^T ¦ [2 0;-1 5]ᵀ
[[2,-1],[0,5]] :: [2 0;-1 5]^{\top} ¦ transpose([2 0;-1 5]) ¦ [4 -2;0 10]/2 ¦ \hat{A} = [2,-1;0,5;]
[[2,-1],[0,5]] :: A =⏎⏎     2    -1⏎     0     5 ¦ 1.0e+01 *⏎⏎  0.2000  -0.1000⏎  0  0.5000
[[2,-1],[0,5]] :: \left[\begin{array}{cc} 2 & -1 \\[2pt] 0 & 5 \\ \end{array}\right]
[[2,-1],[0,5]] :: matrix([2,-1],[0,5])
[[2,-1],[0,5]] :: 2*eye(2) + [0 -1; 0 3] ¦ [2 | -1; 0 | 5] ¦ [2 -1;⏎ 0 5]
[[2,-1],[0,5]] :: T^-1 = [2 −1; 0 5]. ¦ A = 2×2⏎ 2 -1⏎ 0 5
[[2,-1],[0,5]] :: Matrix([⏎[2, -1],⏎[0, 5]]) ¦ [[2,-1][0,5]] ¦ [2 -1; 0 5 ] ¦ [ 2 , -1 ; 0 , 5 ]
[[1,0],[0,1]] :: eye(2) ¦ I2 ¦ I_2 ¦ I₂ ¦ np.eye(2) ¦ diag([1 1]) ¦ diag(1 1) ¦ diag{1, 1}
[[0,0,0],[0,0,0]] :: zeros(2,3) ¦ np.zeros((2,3))
[[1,1,0],[0,1,0],[0,0,4]] :: blkdiag([1 1;0 1], 4) ¦ [[1 1;0 1] zeros(2,1); 0 0 4]
[[3],[-4]] :: (3, -4) ¦ 3 -4 ¦ 3; -4 ¦ [3 -4]' ¦ (3 -4) ¦ (3,-4)^T ¦ [[3],[-4]] ¦ [3⏎-4] ¦ -(-3, 4)
[[4-2t],[t*exp(t)]] :: \begin{bmatrix} 4 - 2 t \\⏎ t e^{t} \end{bmatrix} ¦ [4 - 2 t; t e^t]
[[2,-1],[0,5]] :: 2 -1 / 0 5 ¦ [2 -1 | 0 5] ¦ |2 -1|⏎|0 5| ¦ ⎡2  -1⎤⏎⎢     ⎥⏎⎣0  5 ⎦ ¦ |2 -1; 0 5|
[[2,-1],[0,5]] :: np.matrix('2 -1; 0 5') ¦ [2 -1; ...⏎ 0 5]
[[0,0],[0,0]] :: 0
3*eye(3) :: 3I ¦ 3*identity
[[4-3*x^2]] :: 4 -3x^2 ¦ 4 - 3 x^2 ¦ [4 - 3 x^2]
[[2*x,1],[0,3*y]] :: [2 x 1; 0 3 y]
[[2,-1],[0,5]] :: [2 -1, 0 5] ¦ \pmatrix{2&-1\\0&5}
[[7]] :: 7 ¦ [7] ¦ D = 7 ¦ [3 + 4]
[[1/4,3/2],[1,0]] :: [0,25 1,5; 1 0] ¦ [0,25, 1,5; 1, 0] ¦ ¼[1 6; 4 0] ¦ 1/4 [1 6; 4 0]
[[1/4,3/2],[1,0]] :: [¼ 1½; 1 0]
[[1+j,2],[0,1-j]] :: [1.0000 + 1.0000i   2.0000 + 0.0000i⏎0.0000 + 0.0000i   1.0000 - 1.0000i]
[[1/s,1/s^2],[0,1/s]] :: 1/s^2 [s 1; 0 s] ¦ [s 1; 0 s]/s^2 ¦ [1/s 1/s²; 0 1/s]
[[x2],[-x1-x2]] :: [x2; -x1 -x2] ¦ [x2, -x1 -x2] ¦ [x2 -x1-x2]
[[exp(t)*cos(t),sin(t)],[0,t]] :: [e^t cos t, sin t; 0, t] ¦ [e^t cos(t)   sin(t); 0   t]
[[exp(t)*cos(t),sin(t)],[0,t]] :: \begin{pmatrix} e^t \cos t & \sin t \\⏎ 0 & t \end{pmatrix}
[[exp(t),0],[0,exp(2t)]] :: e^t[1 0;0 0] + e^2t[0 0;0 1] ¦ diag(e^t, e^2t)
[[exp(t),0],[0,exp(2t)]] :: e^{At} = [e^t 0; 0 e^2t]
""",
    "multiset": r"""
{-2+3j,-2-3j} :: -2+-3j ¦ -2 +/- 3i ¦ -2∓j3 ¦ s_{1,2} = -2 \pm 3j ¦ λ₁,₂ = −2 ± 3i ¦ (-4±√-36)/2
{-2+3j,-2-3j} :: -2+3j -2-3j ¦ -2 + 3j  -2 - 3j ¦ [-2.+3.j -2.-3.j] ¦ array([-2.+3.j, -2.-3.j])
{-2+3j,-2-3j} :: ans =⏎ -2.0000 + 3.0000i⏎ -2.0000 - 3.0000i ¦ (-2+3j), (-2-3j) ¦ -2 +3j, -2 -3j
{-3,-3,5} :: -3 (x2), 5 ¦ -3 (×2); 5 ¦ -3 x2, 5 ¦ 5, -3 twice ¦ -3 (multiplicity 2) and 5
{-3,-3,5} :: -3 (2x), 5
{-3,-3,5} :: -3 (2), 5 ¦ -3, twice, 5
{-3,-3,5} :: -3 with multiplicity two, 5 ¦ double pole at -3, 5 ¦ s1=s2=-3, s3=5 ¦ λ1,2=-3, λ3=5
{-3,-3,5} :: -3 -3 5 ¦ [-3;-3;5] ¦ [-3 -3 5]' ¦ p1=-3 p2=-3 p3=5 ¦ eig(A) = {5,-3,-3}
{-3,-3,5} :: -3, -3, and 5
{-3,-3,5} :: The poles are -3, -3 and 5. ¦ poles: -3 (double) 5 ¦ -3 (mult. 2), 5 (simple)
{-3,-3,5} :: λ1, λ2, λ3 = 5, -3, -3
{1,4} :: k=1 or k=4 ¦ k = 1, 4 ¦ k ∈ {1, 4} ¦ 1,4 ¦ 1 & 4 ¦ for k=1 and k=4 ¦ k=1,k=4 ¦ {1} ∪ {4}
{-3,-3,5} :: -3×2, 5 ¦ {-3: 2, 5: 1} ¦ -3, -3 e 5
{-3,-3,5} :: -3(2), 5 ¦ -3 (order 2), 5
{1/2,3} :: 0,5,3
{7/5} :: 1,4 ¦ k=1,4
{1+j,1-j,-1+j,-1-j} :: ±1±j
{0,2j,-2j} :: 0, ±2j ¦ 0,+-2i
{} :: ∅ ¦ [] ¦ no zeros ¦ \emptyset ¦ There are no finite zeros. ¦ never ¦ z = {}
{} :: 0×1 empty double column vector
infinitely many :: all ¦ all k ¦ every value of k ¦ R
""",
    "range": r"""
-1<k<6 :: (-1;6) ¦ ]-1;6[ ¦ k ∈ ]−1, 6[ ¦ 6>k>-1 ¦ k>-1, k<6 ¦ k>-1 & k<6 ¦ k<6 ∧ k>-1 ¦ k = (-1, 6)
-1<k<6 :: {k : -1<k<6} ¦ \{k \in \mathbb{R} \mid -1<k<6\} ¦ k between -1 and 6 ¦ stable for -1<k<6
-1<k<6 :: (k>-1) & (k<6) ¦ k>-1 AND k<6 ¦ k: (-1,6) ¦ k>-1; k<6 ¦ k>-1, k<6, k<9 ¦ -1<k and k<6.
-1<k<6 :: k is greater than -1 and less than 6 ¦ (-1,∞) ∩ (-∞,6) ¦ not (k<=-1 or k>=6)
-1<k<6 :: k>-1 but k<6
k<2 or k>=5 :: k<2, k≥5 ¦ k<2 || k>=5 ¦ k<2 | k=>5 ¦ (-inf,2)U[5,inf) ¦ ]-∞,2[ ∪ [5,+∞[ ¦ k<2 U k>=5
k<2 or k>=5 :: R \ [2,5) ¦ k ∉ [2,5) ¦ k<2 v k>=5 ¦ (-oo,2), [5,oo) ¦ k<2, or k>=5
k<2 or k>=5 :: (-inf,2) and [5,inf]
k!=3 :: k≠3 ¦ k<>3 ¦ k~=3 ¦ R\{3} ¦ ℝ∖{3} ¦ R-{3} ¦ all k except 3 ¦ k \neq 3 ¦ k=/=3 ¦ k<3, k>3
k!=3 :: \mathbb{R}\setminus\{3\} ¦ k ∈ R, k ≠ 3 ¦ all except k=3 ¦ for all k ≠ 3 ¦ k ∈ R \ {3}
k!=2 and k!=-2 :: k≠±2 ¦ k != 2, -2 ¦ R\{-2,2} ¦ |k|≠2 ¦ k≠2, k≠-2 ¦ all k except -2 and 2
k!=2 and k!=-2 :: all k except 2, -2
k>0 :: k positive ¦ R+ ¦ ℝ⁺ ¦ 0<k<∞ ¦ >0 ¦ for all k>0 ¦ k > 0 only ¦ any positive k ¦ k>0, k>-4
0<k<3 :: 0&lt;k&lt;3 ¦ k>0 k<3 ¦ k>0 e k<3 ¦ from 0 to 3 ¦ 0<k<3, k real ¦ (0,1] + (1,3)
k=2 :: {2} ¦ [2,2] ¦ k==2
0<k<5/2 :: (0;2,5) ¦ (0, 2,5) ¦ (0,2,5) ¦ 0<k<2,5 ¦ k>0,k<2,5 ¦ (0,\frac52)
k>sqrt(2) :: k>2/√2 ¦ 2k>√8 ¦ k>1.4 ¦ k>0 and k^2>2 ¦ k>sqrt(3+2sqrt(2))-1, k>=√2
none :: no k ¦ for no value of k ¦ never ¦ {} ¦ k ∈ ∅ ¦ empty set ¦ no solution ¦ k>1 and k<0
all :: ℝ ¦ \mathbb{R} ¦ (-inf, inf) ¦ always ¦ ∀k ¦ k ∈ R ¦ all real numbers ¦ for every k ¦ ∀k∈ℝ
""",
    "points": r"""
{(0,2),(3,-1)} :: [0;2], [3;-1] ¦ (3,-1)(0,2) ¦ [0 2]', [3 -1]' ¦ [[0,2],[3,-1]] ¦ [0 2; 3 -1]
{(0,2),(3,-1)} :: x1=0, x2=2; x1=3, x2=-1 ¦ (x1=0, x2=2) or (x2=-1, x1=3) ¦ (x1,x2) = (0,2), (3,-1)
{(0,2),(3,-1)} :: x_{e1} = (0,2)^T, x_{e2} = (3,-1)^T ¦ P1(0,2), P2(3,-1) ¦ (0 2) (3 -1) ¦ 0,2; 3,-1
{(0,2),(3,-1)} :: \begin{bmatrix}0\\2\end{bmatrix}, \begin{bmatrix}3\\-1\end{bmatrix}
{(0,2),(3,-1)} :: A=(0,2) B=(3,-1)
{(1,1),(-1,-1)} :: ±(1,1) ¦ (±1,±1) ¦ (+-1, +-1)
{(1,-1),(-1,1)} :: (±1,∓1)
{(3,0),(-3,0)} :: x1=±3, x2=0 ¦ x1=3 or -3, x2=0 ¦ x2=0, x1∈{3,-3}
{(0,0)} :: x1=x2=0 ¦ x1=0, x2=0, u=1 ¦ 0, 0 ¦ [0;0] ¦ x̄ = (0, 0) ¦ (0,0),(0,0)
{(1/2,3/2)} :: (0,5; 1,5) ¦ (0,5, 1,5) ¦ ((1/2), (3/2))
{-1,0,1} :: 0, ±1 ¦ x=0, x=1, x=-1 ¦ -1 0 1 ¦ (-1), (0), (1) ¦ x = -1, 0, 1 ¦ x1=-1, x2=0, x3=1
{} :: no equilibria ¦ ∅
infinitely many :: infinite ¦ a line of equilibria ¦ ∞
""",
    "choice": """
yes :: Y ¦ TRUE ¦ sì ¦ Yes. ¦ yes, it is ¦ yes, because the rank is 2
no :: not reachable ¦ N ¦ false ¦ No!
stable :: marginally stable ¦ Simply stable ¦ stable, but not asymptotically ¦ The system is stable.
asymptotically stable :: AS ¦ a.s. ¦ asympt. stable ¦ Asymptotically-stable
asymptotically stable :: asintoticamente stabile
unstable :: not stable ¦ instable ¦ it is unstable
not asymptotically stable :: not AS
controllable :: reachable ¦ completely controllable ¦ yes
b :: B ¦ (b) ¦ b)
""",
}

WRONG = {
    "number": """
1/6 :: 0.2 ¦ 0.16 ¦ 17/100 ¦ 0.170 ¦ 1000.0-999.9 ¦ none
96/100 :: 1.0
301 :: 300 ¦ 300.
1+j/100 :: 1.0 ¦ 1.0-0.01j
1 :: 1+10^-300 ¦ 1+e^-200 ¦ cos(10^-60)
""",
    "expression": """
1/(s+4) :: 1/s+4 ¦ 1/(s+4.1) ¦ 1/(s+4)+10^-99 ¦ 1/(s+4)+0.0001
1/(2s) :: 1/2*s ¦ (1/2)s
5/(s*(s+4)) :: 5/s*(s+4) ¦ (5/s)(s+4)
exp(-4t) :: e^(-4)t ¦ e^{-4}t ¦ e^-4+t ¦ e^(-4t)+e^(-9000t) ¦ 1.0e^-4t+0.0001e^-50t
301+s/2 :: 300+0.5s
x :: abs(x) ¦ X+x-x^2
30-x :: abs(x-30)
x*y :: abs(x*y) ¦ abs(x)*y
""",
    "matrix": """
[[2,-1],[0,5]] :: [2 -1 0 5] ¦ [2 0; -1 5] ¦ [2 - 1; 0 + 5] ¦ none
[[1/3,1/3]] :: [0.33 33/100]
[[0,0],[0,0]] :: [[0]] ¦ [0 0]
[[0,1]] :: 0
[[-1]] :: [1 -2]
""",
    "multiset": """
{-3,-3,5} :: -3, 5 ¦ -3 (x3), 5 ¦ -3, 5 (x2)
{2} :: 2,0 ¦ 3 -1 ¦ ±2
{1,3} :: 1,0,3
""",
    "range": """
-1<k<6 :: [-1,6) ¦ k>-1 or k<6 ¦ -1>k>6 ¦ -1<k<6, k≠0
k<2 or k>5 :: k<2 and k>5 ¦ 5<k<2
k>0 :: k>0, k>3 ¦ k>10^-400 ¦ k nonnegative
""",
    "points": """
{(0,2),(3,-1)} :: (2,0),(-1,3) ¦ (0,-1),(3,2) ¦ 0, 2, 3, -1 ¦ none
""",
    "choice": """
stable :: not stable ¦ asymptotically stable ¦ unstable ¦ AS
asymptotically stable :: stable ¦ stable (not asymptotically)
controllable :: uncontrollable ¦ not reachable ¦ non-controllable ¦ no
b :: c
""",
}


def cases(tables):
    return [(kind, *pair) for kind, text in tables.items() for pair in table(text)]


@pytest.mark.parametrize(("kind", "key", "text"), cases(RIGHT))
def test_right(kind, key, text):
    assert outcome(kind, key, text) == "same"


@pytest.mark.parametrize(("kind", "key", "text"), cases(WRONG))
def test_wrong(kind, key, text):
    assert outcome(kind, key, text) == "different"
