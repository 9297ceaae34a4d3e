"""The models template: a short history, several fits, and a programme that is robust to them all."""

from typing import Any

from workbook_templates import examples, sheets
from xlrisk.model import schema
from xlrisk.report.style import Styles

_STEPS = (
    (
        "1. Losses",
        "Clear the example on the Losses sheet and paste your own, one row for each year. Choose Fit, or run xlrisk "
        'fit "NAME.xlsx", to compare distributions and see which losses stand out. No loss is ever dropped.',
    ),
    (
        "2. Model",
        "On the Model sheet, list the families that you cannot rule out. worst-case minimises the risk under the "
        "worst of them; regret, the largest shortfall against each one's own optimum; mixture, the worst blend.",
    ),
    sheets.SOLVE,
    (
        "4. Read",
        "The results set each model's own optimum beside the robust programme, under every model. They say which "
        "model decides, and what robustness costs.",
    ),
    (
        "Vendors' models",
        "Paste each vendor's sample in a column of its own. Clear Loss columns and Families to fit, and name the "
        "columns under Sample columns. If instead the vendors give probabilities for the same losses, name those.",
    ),
)


def build(workbook: Any, styles: Styles) -> None:
    purpose = "Which layers to buy when the model may be wrong. Amounts are in the unit of your losses."
    sheets.guide_sheet(workbook, styles, "Optimal reinsurance under model risk", purpose, _STEPS)
    sheets.loss_sheet(workbook, styles, sheets.EXAMPLE, examples.history(250))

    model = sheets.ModelSheet(workbook, styles)
    model.labelled(schema.LOSSES, {"sheet": schema.LOSS_SHEET, "columns": "Loss", "weight": None, "file": None})
    blank = dict.fromkeys(("threshold", "columns", "samples"))
    model.labelled(schema.MODELS, {"fit": "; ".join(examples.FAMILIES), "estimator": "likelihood", **blank})
    model.labelled(schema.BUYER, {"measure": "Wang(1)", "models": None})
    model.table(schema.SELLERS, [{"name": "Re A", "premium": "EV(100%)"}], without=())
    model.labelled(
        schema.TERMS,
        {
            "budget": None,
            "max_risk": None,
            **sheets.MARKET,
            "rational": "Yes",
            "criterion": "worst-case",
            "pareto_repair": "Yes",
        },
    )
    model.decisions()
    model.general()
    sheets.results_sheet(workbook, styles)
