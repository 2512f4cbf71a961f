from pathlib import Path

from mirp_linopy.study.requests import load_request, save_request


def test_a_request_carries_what_no_command_line_could(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plans = [f"résultats & 100%/{number}/plan.nc" for number in range(1000)]
    settings = {"name": '"$(x)" %PATH% ^'}
    request = save_request({"plans": plans, "output": "a b.csv", "model": []}, settings)
    files = {"plans": list(map(Path, plans)), "output": Path("a b.csv"), "model": None}
    assert load_request(request) == (files, settings)


def test_requests_share_a_file_only_if_they_are_the_same(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, same, other = (save_request({}, {"seed": seed}) for seed in (1, 1, 2))
    assert first == same != other
