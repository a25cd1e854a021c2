"""`locbench solve l1-fit`."""

from typing import TYPE_CHECKING, Annotated

import locbench as lb
from locbench.cli.answers import Answer, drawn_by, named_rows
from locbench.cli.inputs import By, File, MaxWork, Method, Seed, Settings, Weight, given, option
from locbench.cli.solve import problem

if TYPE_CHECKING:
    from locbench.files.regression import RegressionData


def table_to_fit(
    settings: Settings,
    file: File,
    target: Annotated[str | None, option("The column to fit. Required.", "COL")] = None,
    columns: Annotated[
        str | None, option("The regressors. Default: the other numeric columns.", "A,B")
    ] = None,
    weight: Weight = None,
    by: By = None,
) -> "RegressionData":
    from locbench.files.regression import read_regression

    return read_regression(file, target, columns=columns, weight=weight, by=by, **settings)


@problem("l1-fit", table_to_fit)
def l1_fit(
    data: "RegressionData",
    quantile: Annotated[float, option("The quantile to fit; 0.5 is the median.", "Q")] = 0.5,
    intercept: Annotated[bool, option("Whether to fit a constant.")] = True,
    method: Method = "auto",
    seed: Seed = 0,
    max_work: MaxWork = None,
) -> Answer:
    """The hyperplane with the least absolute residuals, or the regression at any other quantile."""
    options = given(intercept=intercept, quantile=quantile, method=method, seed=seed, max_work=max_work)
    solution = lb.l1_fit(data.X, data.y, data.weights, **options)
    names = ["intercept"] * intercept + data.columns.get("regressors", [])
    return Answer(solution, named_rows(names, solution.x), drawn_by("fit_plots.draw_fit", data, solution))
