"""Plot how plan and bound close in over time, beside HiGHS alone. Needs Chromium.

python benchmarks/gaps.py
"""

import shutil

import pandas as pd
import plotly.graph_objects as go
from library import HERE, PROGRESS, RUNS
from playwright.sync_api import sync_playwright
from plotly.subplots import make_subplots

from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.reporting.style import SERIES_COLOURS, TEMPLATE

CASES = (
    ("LR1_1_DR1_3_VC1_V7a", 45),
    ("LR1_1_DR1_4_VC3_V8a", 45),
    ("LR2_11_DR2_22_VC3_V6a", 45),
    ("LR1_DR02_VC03_V7a", 120),
    ("LR1_DR04_VC05_V17b", 120),
    ("LR1_DR08_VC10_V40a", 120),
)
IMAGE, WIDTH, HEIGHT, COLUMNS = HERE.parent / "docs" / "images" / "gaps.png", 1100, 620, 3
METHODS = {"plans": "auto", "alone": "HiGHS alone"}
LINES = {"objective": ("plan", "solid"), "bound": ("bound", "dot")}
# In per cent. A solver alone is often off by far more, which would flatten all else.
REACH = 25


def figure(progress: pd.DataFrame, runs: pd.DataFrame) -> go.Figure:
    titles = [f"{name}, {horizon} periods" for name, horizon in CASES]
    drawn = make_subplots(len(CASES) // COLUMNS, COLUMNS, subplot_titles=titles, shared_yaxes=True)
    for place, case in enumerate(CASES):
        best = runs.groupby(["instance", "horizon"]).objective.min()[case]
        own = progress[(progress.instance == case[0]) & (progress.horizon == case[1])]
        for (name, method), colour in zip(METHODS.items(), SERIES_COLOURS, strict=False):
            steps = own[own.set == name]
            for column, (what, dash) in LINES.items():
                # What is out of reach runs along the edge, so that it shows.
                off = (100 * (steps[column] - best) / abs(best)).clip(-REACH, REACH)
                line = {"color": colour, "dash": dash, "shape": "hv"}
                trace = go.Scatter(x=steps.seconds, y=off, mode="lines", line=line)
                trace.update(name=f"{what} of {method}", showlegend=place == 0)
                drawn.add_trace(trace, 1 + place // COLUMNS, 1 + place % COLUMNS)
    drawn.update_xaxes(range=(0, 60)).update_xaxes(title="seconds", row=2)
    drawn.update_yaxes(range=(-REACH - 1, REACH + 1), ticksuffix=" %")
    drawn.update_yaxes(title="from the best plan", col=1).update_annotations(font_size=13)
    return drawn.update_layout(
        template=TEMPLATE, width=WIDTH, height=HEIGHT, margin={"t": 70}, legend={"y": 1.08}
    )


def main() -> None:
    if not PROGRESS.exists() or not (chromium := shutil.which("chromium")):
        print(f"{IMAGE.name} is left as it is: it needs {PROGRESS.name}, and chromium on PATH.")
        return
    drawn = figure(pd.read_csv(PROGRESS), pd.read_csv(RUNS))
    with sync_playwright() as driver, atomic_file(IMAGE) as draft:
        page = driver.chromium.launch(executable_path=chromium).new_page()
        page.set_content(drawn.to_html())
        page.locator(".js-plotly-plot .svg-container").screenshot(path=draft)


if __name__ == "__main__":
    main()
