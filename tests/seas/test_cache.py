from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytest

from mirp_linopy.seas import cache


@pytest.fixture
def ask(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def answer():
        ask.worked += 1
        return {"km": np.arange(1000.0)}

    def ask(question="far?"):
        assert cache.cached("test", question, answer)["km"].tolist() == list(range(1000))
        return ask.worked

    ask.worked = 0
    return ask


def test_an_answer_is_kept_for_its_own_question(ask):
    assert [ask(), ask(), ask("near?")] == [1, 1, 2]


def test_other_code_or_shorelines_get_no_old_answer(ask, monkeypatch):
    ask()
    monkeypatch.setattr(cache, "version", lambda package: "99")
    monkeypatch.setattr(cache, "_edition", cache._edition.__wrapped__)
    assert ask() == 2


@pytest.mark.parametrize(
    "damage",
    [lambda old: b"", lambda old: old[:4000], lambda old: old[:4000] + b"flip" + old[4004:]],
)
def test_a_damaged_file_is_made_again(ask, tmp_path, damage):
    ask()
    (file,) = tmp_path.rglob("*.npz")
    file.write_bytes(damage(file.read_bytes()))
    assert [ask(), ask()] == [2, 2]


def test_of_many_that_ask_at_once_one_works(ask):
    together = Barrier(4)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: (together.wait(), ask())[1], range(4))) == [1] * 4


def test_with_nowhere_to_write_the_answer_is_still_given(ask, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder would be")
    assert [ask(), ask()] == [1, 2]
