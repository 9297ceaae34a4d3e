"""Every key of a model, with its label on the Model sheet and its line of help."""

from dataclasses import dataclass
from functools import cached_property

from xlrisk.tables.grid import plain

FORMAT_VERSION = 1
MODEL_SHEET = "Model"
LOSS_SHEET = "Losses"
MAX_SELLERS = 30
MAX_LINES = 50
MAX_MODELS = 40
MAX_ENTITIES = 12
DEFAULT_SCENARIOS = 200_000
MAX_SCENARIOS = 10_000_000  # and years; when simulating, shared between the lines
DEFAULT_SEED = 1


@dataclass(frozen=True)
class Key:
    name: str
    label: str
    help: str


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    keys: tuple[Key, ...]
    repeats: bool = False  # a table with a row for each, not one list of labelled values

    def key(self, name: str) -> Key:
        return next(key for key in self.keys if key.name == name)

    @cached_property
    def labels(self) -> dict[str, Key]:
        """The keys by what a user may write for them: the label or the name, in any case."""
        return {plain(word): key for key in self.keys for word in (key.label, key.name)}

    def find(self, label: object) -> Key | None:
        return self.labels.get(plain(label))


GENERAL = Section(
    "",
    "General",
    (
        Key("format_version", "Format version", "Tells later versions of xlrisk how to read this model. Leave it."),
        Key("task", "Task", "transfer: sellers quote, and the buyer chooses. group: entities cede to one another."),
        Key(
            "contract", "Contract class", "comonotone: layers. retained-monotone or free: a benchmark, set row by row."
        ),
    ),
)
LOSSES = Section(
    "losses",
    "Losses",
    (
        Key("file", "File", "Optional: a CSV file or another workbook, by its path from this one."),
        Key("sheet", "Sheet", "The sheet that holds the losses."),
        Key("columns", "Loss columns", "The header above the losses. For several lines, write Motor; Property."),
        Key("weight", "Weight column", "Optional: the header above each row's probability. Blank: equally likely."),
        Key("where", "Row filter", "Optional: use only matching rows, as in SampleId = -1; Peril = Wind."),
        Key("year", "Year column", "Where rows are events: the header above their years, or Period; SampleId."),
        Key("years", "Number of years", "How many years the events cover, loss-free ones included."),
        Key("basis", "Basis", "occurrence: layers apply to each event. aggregate: to the year's total."),
        Key("decimal", "Decimal mark", "Optional: a point or a comma, for numbers written as text."),
        Key(
            "distribution",
            "Distribution",
            "Instead of a table: Pareto(3, 2000). For several lines, put ; between them.",
        ),
        Key("copula", "Copula", "Joins those lines: Gaussian(0.5), t(0.5, 4) or Pareto(1.2). Blank: independent."),
        Key("scenarios", "Scenarios", "How many losses to draw, if a distribution has to be simulated."),
        Key("seed", "Seed", "The seed of that simulation."),
    ),
)
MODELS = Section(
    "models",
    "Models",
    (
        Key("fit", "Families to fit", "Any of Exponential; Lognormal; Pareto; Weibull; Gamma; Empirical."),
        Key("estimator", "Estimator", "likelihood, or resistant: a fit that outliers cannot drag away."),
        Key("threshold", "Reporting threshold", "Optional: losses below this were not reported."),
        Key("tail_losses", "Tail losses", "Optional: how many of the largest losses give the tail index in Fit."),
        Key("columns", "Probability columns", "Optional: a column for each model, with each row's probability."),
        Key("samples", "Sample columns", "Instead of a loss column: one for each vendor's sample, of any length."),
        Key("vendor", "Vendor column", "Or: the header above the name of the vendor whose sample each row is in."),
    ),
)
BUYER = Section(
    "buyer",
    "Buyer",
    (
        Key("measure", "Risk measure", "What to minimise, premium included. Pick from the list, or type your own."),
        Key("weight", "Weight", "The buyer's weight in the objective. Leave at 1 unless a seller has a weight too."),
        Key("models", "Models held", "Optional: the models to be robust against. Blank: all."),
    ),
)
SELLERS = Section(
    "sellers",
    "Sellers",
    (
        Key("name", "Name", "One row for each reinsurer. Insert rows for more."),
        Key("premium", "Premium principle", "How it prices: EV(25%) is the expected loss plus 25%."),
        Key("measure", "Own measure", "Optional: its premium must also cover this measure."),
        Key("weight", "Weight", "Optional: counts its own measure in the objective."),
        Key("fixed_cost", "Fixed cost", "Optional: paid on top, only if it takes a layer."),
        Key("models", "Models held", "Optional: it prices by the dearest. Blank: all."),
    ),
    repeats=True,
)
ENTITIES = Section(
    "entities",
    "Entities",
    (
        Key("name", "Name", "One row for each entity. Insert rows for more."),
        Key("column", "Loss column", "The header above its own losses."),
        Key("measure", "Risk measure", "Of all that it ends up holding."),
        Key("limit", "Transfer limit", "Optional: an amount that caps its measure of what it cedes."),
    ),
    repeats=True,
)
TERMS = Section(
    "terms",
    "Terms",
    (
        Key("budget", "Budget", "The most to spend on premiums, in the unit of the losses. Blank: no limit."),
        Key("min_premium", "Minimum premium", "The least to spend on premiums. Blank: none."),
        Key("rational", "Rational", "Yes: the buyer must end no worse off than with no cover."),
        Key("pricing", "Pricing", "per-line: a seller prices each line alone. portfolio: it prices their total."),
        Key("criterion", "Criterion", "worst-case, regret against each model's own optimum, or the worst mixture."),
        Key("pareto_repair", "Pareto repair", "Yes: among equally robust programmes, take one that no other beats."),
    ),
)
SECTIONS = (GENERAL, LOSSES, MODELS, BUYER, SELLERS, ENTITIES, TERMS)

# Keys of the model format that this version cannot act on. Ignoring one would answer another question.
UNSUPPORTED = {"losses": ("trigger",), "terms": ("buyer_share", "max_bonus", "bonus_trigger")}
