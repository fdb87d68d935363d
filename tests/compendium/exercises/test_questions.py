import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from seislib.compendium.exercises.questions import Choice, Formula, Function, Number, Status

a, b = sp.symbols("a b")
TIME = Number("time", 1.2345, "s", slips={"Own slip.": 7})
CHOICE = Choice("choice", 2, {1: "Not one.", 3: "Not three."})
FORMULA = Formula("formula", lambda a, b: np.sin(2 * a) / b, {"a": (0, 1), "b": (1, 2)}, "m")
FUNCTION = Function("f", lambda x: np.abs(x) * 3, [(np.array([1.0, 2]),), (np.array([-1.0]),)], "m")


@pytest.mark.parametrize("question", [TIME, CHOICE, FORMULA, FUNCTION])
@pytest.mark.parametrize("answer", [None, ...])
def test_no_answer_is_blank(question, answer):
    assert question.judge(answer).status == Status.BLANK


@pytest.mark.parametrize("question", [TIME, CHOICE, FORMULA, FUNCTION])
@pytest.mark.parametrize(
    "answer",
    [np.nan, np.inf, [], {}, [1, [2]], [None], True, object(), 1j, 10**400, a < b, sp.zoo, sp.nan],
)
def test_nonsense_is_wrong_and_raises_nothing(question, answer):
    assert question.judge(answer).status == Status.WRONG


@pytest.mark.parametrize(
    ("question", "text"), [(TIME, "1.2345"), (CHOICE, "2"), (FORMULA, "sin(2*a)/b")]
)
def test_text_is_never_an_answer(question, text):
    assert question.judge(text).status == Status.WRONG


@pytest.mark.parametrize(
    "answer", [1.2345, 1.23, np.float32(1.2345), np.array([1.2345]), sp.Rational(2469, 2000)]
)
def test_a_number_may_come_in_any_type(answer):
    assert TIME.judge(answer).status == Status.PASS


@pytest.mark.parametrize(
    ("question", "answer", "remark"),
    [
        (TIME, 1.2345 / 2, "one-way"),
        (TIME, 1234.5, "like ms"),
        (TIME, -1.2345, "sign"),
        (TIME, 7, "Own slip"),
        (TIME, 1.245, "close"),
        (TIME, 3, "too high"),
        (Number("order", 2), 4, "too high"),
        (Number("rough", 100, "m", rtol=0.3), 15, "too low"),
        (Number("depth", 800, "m"), 0.8, "like km"),
        (Number("angle", 30, "degrees"), np.pi / 6, "like radians"),
        (CHOICE, 3, "Not three"),
        (CHOICE, 4, "from 1 to 3"),
        (FORMULA, -sp.sin(2 * a) / b, "sign"),
        (FORMULA, sp.sin(a) * sp.cos(a) / b, "factor of two"),
        (FORMULA, 2 * a / b, "not equivalent"),
        (FORMULA, sp.Symbol("c") * a, "still holds c"),
        (FORMULA, sp.Integral(2 * sp.cos(2 * a) / b, (a, 0, a)), "integral"),
        (FUNCTION, lambda x: np.abs(x) * 0.003, "like km"),
        (FUNCTION, lambda x: 3 * x, "works on some inputs, but f(x=[-1.0])"),
        (FUNCTION, lambda x: np.array([3.0, 6]), "shape"),
        (FUNCTION, lambda x: 1 // 0, "raised ZeroDivisionError"),
        (FUNCTION, lambda x: None, "must return numbers"),
    ],
)
def test_a_wrong_answer_is_told_why(question, answer, remark):
    feedback = question.judge(answer)
    assert feedback.status == Status.WRONG
    assert remark in feedback.message


def test_a_formula_passes_in_any_form_and_with_any_assumptions():
    c, d = sp.symbols("a b", positive=True)
    for answer in (2 * sp.sin(c) * sp.cos(c) / d, sp.sin(2 * a).rewrite(sp.exp) / b):
        assert FORMULA.judge(answer).status == Status.PASS


def test_a_stub_is_blank():
    def nbgrader_stub(x):
        raise NotImplementedError

    assert FUNCTION.judge(nbgrader_stub).status == Status.BLANK
    assert FUNCTION.judge(lambda x: ...).status == Status.BLANK


def test_a_function_cannot_change_the_cases():
    def zeroing(x):
        x *= 0
        return x

    assert FUNCTION.judge(zeroing).status == Status.WRONG
    assert FUNCTION.judge(lambda x: 3 * abs(x)).status == Status.PASS


@given(st.floats())
def test_only_a_near_number_passes_and_no_reply_gives_the_answer(answer):
    feedback = TIME.judge(answer)
    assert (feedback.status == Status.PASS) == (abs(answer / 1.2345 - 1) <= 0.005)
    assert "1.2" not in feedback.message
