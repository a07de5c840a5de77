"""XPPAUT's files. Each value of a formula here is what XPPAUT 6.11b gives."""

import math
import operator

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from diagnostics import InputError, load_system, orbit
from diagnostics.systems.model_files.reading import read_model


@pytest.fixture
def ode(write):
    return lambda text: load_system(write(text, "model.ode"))


def end(system, time):
    return orbit(system, time, samples=2).iloc[-1].to_dict()


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2^3^2", 64),
        ("2**3**2", 64),
        ("1+2<2", 1),
        ("-2^2", -4),
        ("-1<2", -1),
        ("3>2>1", 0),
        ("1|0+1", 2),
        ("2&3*4", 4),
        ("not(0)*3", 3),
        ("heav(0)", 1),
        ("HEAV(a - 2.5)", 0),
        ("mod(-1,3)", 2),
        ("flr(-a/4)", -1),
        ("ln(exp(A)) + log(1) + log10(100)", 4),
        ("if(a==2)then(5)else(1/(a-2))", 5),
        ("if(a-2)then(1)else(if(a!=3)then(7)else(8))*2", 14),
        ("8/a/2 - (1 - a) - -1", 4),
        ("sum(1,4)of(i'^2)", 30),
        ("(0/a)^a + 3*0^(a-2)", 3),
        ("lgamma(a+3)", math.log(24)),
        ("1 0", 10),
    ],
)
def test_formulas_have_the_programs_precedence(ode, formula, value):
    assert ode(f"par a=2\nx'={formula}").first_change() == pytest.approx([value], abs=1e-13)


def test_names_ignore_case_and_keep_their_first_spelling(ode):
    system = ode("""
        # a comment
        PARAM Gk=2, E = -1  k
        number Mod=3
        dV/dT = -gK*(v - e) + K
        5HT' = MOD*5ht
        max2(a,b) = if(A>b)then(a)else(B)
        twice = 2*max2(V, 0)
        !half = GK/2
        aux out = twice + half
        aux twice = twice
        i V=4 5ht=1
        done
        this is not read
    """)
    assert system.variables == ("V", "_5HT")
    assert system.parameters == {"Gk": 2, "E": -1, "k": 0, "Mod": 3}
    assert (system.first_change(), system.evaluate("out")) == ([-10, 3], 9)
    assert system.changed({"Gk": 4}).evaluate("half") == 2


def test_a_functions_arguments_hide_the_models_names(ode):
    system = ode("par a=10\nf(a,t)=a+t+g(a)\ng(x)=a*x\nx'=f(2,3)\ninit x=100")
    assert system.first_change() == [25]


def test_arrays_blocks_and_shifts(ode):
    system = ode("""
        par n=3
        u[0]'=sum(1,n)of(shift(u0,i'))
        u[1..3]'=u[j-1] - [j]*u[j]
        %[1..2]
        v[j]'=w[j]
        w[j]'=-[j*2]*\\
           v[j]
        %
        u[1..3](0)=[j]^2
        init v[1..2]=1
    """)
    assert system.variables == ("u0", "u1", "u2", "u3", "v1", "w1", "v2", "w2")
    assert system.first_change() == [14, -1, -7, -23, 0, -2, 0, -4]
    assert system.parameters == {}


def test_a_global_sets_variables_in_order_and_parameters_after(ode):
    system = ode("""
        x'=1
        y'=0
        z'=0
        par a=1
        global 1 x-.52 {y=5;z=y+a;a=7}
        global -1 {.72-x} {a=a+1;y=a;out_put=1}
    """)
    assert end(system, 1) == pytest.approx({"x": 1, "y": 7, "z": 6, "a": 8})


def test_a_global_at_time_zero_gives_the_start(ode):
    system = ode("x'=0\ny'=0\npar a=2\nglobal 0 t {x=a;y=x+1}")
    assert (system.start, system.changed({"a": 5}).start) == ((2, 3), (5, 6))


@pytest.mark.parametrize(
    ("start", "first", "integral"),
    [
        ("init y=3", 3, 1.5),
        ("y(0)=3", 3, 4.5),
        ("y(0)=2+t", 2, 2.5),
        ("y(0)=cos(t)", 0, math.sin(1)),
    ],
)
def test_a_history_is_kept_apart_from_the_first_value(ode, start, first, integral):
    system = ode(f"x'=delay(y,1)\ny'=0\n{start}\n@ delay=2")
    assert end(system, 1.5) == pytest.approx({"x": integral, "y": first}, abs=1e-8)


@pytest.mark.parametrize("text", ["x(t+1)=x+t", "x'=x+t\n@ meth=disc, dt=.5"])
def test_maps(ode, text):
    assert end(ode(text), 5) == {"x": 10}


def test_time_may_begin_elsewhere(ode):
    assert end(ode("x'=t\n@ t0=-1"), 1) == pytest.approx({"x": -0.5})


@pytest.mark.parametrize(
    ("options", "solver"),
    [
        ("", {"solver": "RK4", "step": "0.05"}),
        ("@ METHOD=Euler,dtmin=1e-9 dt=.01", {"solver": "Euler", "step": "0.01"}),
        ("@ meth=modeuler,dt=1\n@ dt=2", {"solver": "Heun", "step": "2.0"}),
        ("@ meth=83dp,toler=1e-6", {"solver": "DOP853", "rtol": "1e-06", "atol": "0.001"}),
        ("@ meth=cvode", {}),
    ],
)
def test_the_method_becomes_the_authors_solver(write, options, solver):
    assert read_model(write(f"x'=-x\n{options}", "m.ode")).solved_with == solver


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("par a=1/4", "reads '1/4' as 1"),
        ("@ dt = 0.01", "passes over dt"),
        ("@total=1", "passes over total"),
        ("@ meth=gear", "no replica of the method gear"),
        ("set fast {x=1}", "named sets are not applied"),
        ("double trouble", "the file ends here"),
        ("hello there", "passes over 'hello there'"),
        ("a=b\nb=x", "b is defined further down"),
    ],
)
def test_what_would_surprise_is_noted(write, line, note):
    (found,) = read_model(write(f"x'=-x\n{line}", "m.ode")).notes
    assert found.startswith("m.ode:2: ")
    assert note in found


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("wiener w", "wiener w: noise"),
        ("markov z 2", "markov z: noise"),
        ("table w % 3 0 1 t", "table w: tables"),
        ("special k=conv(even,3,1,w,x)", "special k"),
        ("export {x} {y}", "runs no code"),
        ("options other.opt", "options other"),
        ("0=x+y", "algebraic"),
        ("u(t)=int{exp(-t)#u}", "integral"),
        ("y'=ran(1)", "noise"),
        ("y'=besselj(0,x)", "besselj"),
        ("y'=delay(x,x)", "depends on the state"),
        ("y'=z", "unknown name 'z'"),
        ("y'=(x", "is missing at the end"),
        ("X=1", "already defined on line 1"),
        ("init z=1", "unknown variable 'z'"),
        ("global 0 x-1 {x=0}", "sign 0"),
        ("global 1 x-1", "cannot read this global"),
        ("y[j]'=1", "outside an array"),
        ("%[1..2]", "no end"),
        ("y[1..99999999]'=1", "elements"),
        ("y'=shift(x,5)", "shift"),
        ("y'=sum(0,x)of(1)", "can change"),
        ("y'=sum(0,1e15)of(x)", "operations"),
        ("f(a)=f(a)\ny'=f(1)", "defined by itself"),
        ("y'=" + "(" * 500, "nested"),
        ("#include ../outside.ode", "no file in the model's folder"),
        ("#include model.ode", "included"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name_and_line(write, line, named, monkeypatch):
    monkeypatch.setattr("diagnostics.systems.model_files.draft.MOST_OPERATIONS", 5000)
    write("par a=1", "outside.ode")
    with pytest.raises(InputError, match=r"model\.ode:2: ") as error:
        load_system(write(f"x'=-x\n{line}", "own/model.ode"))
    assert named in str(error.value)


def test_an_include_is_read_and_its_mistakes_name_it(write, ode):
    write("par a=3\n#done\npar a=4", "parts/values.inc")
    assert ode("#include parts/values.inc\nx'=a").first_change() == [3]
    write("# two\ny'=b", "parts/values.inc")
    with pytest.raises(InputError, match=r"values\.inc:2: unknown name 'b'"):
        ode("#include parts/values.inc\nx'=1")


def test_a_long_formula_is_cut_into_helpers(ode):
    assert ode("x'=sum(1,900)of(i'*x)\ninit x=2").first_change() == [900 * 901]


RANKS = {"+": 4, "-": 4, "|": 4, "*": 6, "&": 6, "<": 7, ">=": 7, "==": 7, "!=": 7}
MEANINGS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "|": lambda a, b: bool(a or b),
    "&": lambda a, b: bool(a and b),
    "<": operator.lt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def joined(parts):
    """Text with only the brackets that XPPAUT needs, its rank, and its value."""
    (left, rank, a), sign, (right, other, b) = parts
    left = left if rank >= RANKS[sign] else f"({left})"
    right = right if other > RANKS[sign] else f"({right})"
    return left + sign + right, RANKS[sign], MEANINGS[sign](a, b)


FORMULAS = st.recursive(
    st.sampled_from([("a", 9, 2), ("B", 9, -3), ("x", 9, 0), ("1", 9, 1), ("(-a)", 9, -2)]),
    lambda inner: st.tuples(inner, st.sampled_from(list(RANKS)), inner).map(joined),
    max_leaves=7,
)


@settings(max_examples=150)
@given(FORMULAS)
def test_any_formula_keeps_its_value(ode, formula):
    assert ode(f"par a=2,b=-3\nx'={formula[0]}").first_change() == [formula[2]]


PIECES = "x y a f j t 0 1 2.5 1e999 ' = ( ) [ ] .. { } , ; + - * / ^ < & ! % @ # \\ \" i' dt é"
WORDS = [
    *PIECES.split(),
    "\n",
    " ",
    "\npar ",
    "\ninit ",
    "\naux ",
    "\nglobal 1 ",
    "\ny'=",
    "delay(",
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(WORDS), max_size=14).map("".join))
def test_any_text_is_read_or_refused_with_its_place(ode, text):
    try:
        found = ode(f"x'=-x+{text}" if len(text) % 2 else f"x'=-x\n{text}").variables[0]
    except InputError as error:
        found = str(error)
    assert found == "x" or "model.ode:" in found
