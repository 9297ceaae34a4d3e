"""The add-in file, and its VBA: read back, checked statically, and run in an interpreter. Nothing here runs Excel."""

import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
import xlwings
from oletools.olevba import VBA_Parser
from pyopenvba.apps.excel import ExcelApplication
from pyvbaanalysis import ConditionalCompilationEnvironment, analyze_office_file

from installer import build_addin, generate
from xlrisk.functions.catalogue import FUNCTIONS, WHY
from xlrisk.hosts.excel.install import PACKAGED_ADDIN
from xlrisk.hosts.excel.udfs import FAILURE_MARK


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlrisk.xlam"
    path.write_bytes(build_addin.addin_bytes())
    return path


@pytest.fixture(scope="module")
def vba(addin):
    """Each module's code, as a reader that shares nothing with the writer finds it."""
    found = {name: code for _, _, name, code in VBA_Parser(str(addin)).extract_macros()}
    return {name: re.sub(r"(?m)^Attribute VB_.*\n", "", code).replace("\r\n", "\n") for name, code in found.items()}


@pytest.fixture(scope="module")
def from_xlwings():
    return json.loads(subprocess.check_output([sys.executable, Path(__file__).with_name("as_on_windows.py")]))


@pytest.mark.parametrize(("name", "text"), generate.generated().items(), ids=generate.generated())
def test_generated_files_are_current(name, text):
    assert (generate.ROOT / name).read_text(encoding="utf-8") == text, "run python -m installer.generate"


def test_the_build_is_reproducible(addin):
    assert addin.read_bytes() == PACKAGED_ADDIN.read_bytes(), "install the package again, to rebuild its add-in"


def test_the_addin_holds_its_sources_and_xlwings_notice(addin, vba):
    assert vba.pop("Sheet1.cls", "").strip() == ""
    sources = {path.name: path.read_text() for path in build_addin.SOURCES.iterdir()}
    with zipfile.ZipFile(addin) as package:
        assert package.read("customUI/customUI.xml").decode() == sources.pop("ribbon.xml")
        assert b'Target="customUI/customUI.xml"' in package.read("_rels/.rels")
        assert b"ms-excel.addin.macroEnabled" in package.read("[Content_Types].xml")
    link = vba["XlwingsLink.cls"]
    assert link.endswith(sources["XlwingsLink.cls"])
    assert "Copyright (C) 2014-present, Zoomer Analytics LLC" in link
    assert f'"xlwings64-{xlwings.__version__}.dll"' in link
    assert vba == sources | {"XlwingsLink.cls": link}


@pytest.mark.parametrize(
    "constants",
    [{"Mac": False, "Win64": True}, {"Mac": False, "Win64": False}, {"Mac": True, "MAC_OFFICE_VERSION": 16}],
    ids=["Win64", "Win32", "Mac"],
)
def test_the_vba_passes_a_static_check(addin, constants):
    found = analyze_office_file(
        addin, conditional_compilation=ConditionalCompilationEnvironment(compiler_constants=constants)
    )
    worst = {"XlwingsLink": ("error",)}  # its style is xlwings' own
    faults = [
        (module, problem.message)
        for module, problems in found.items()
        for problem in problems
        if problem.severity.value in worst.get(module, ("error", "warning"))
        and problem.code != "missing-return-assignment"
    ]
    assert faults == []


def test_every_block_is_closed(vba):
    """The static check can miss an unclosed If."""
    for name, code in vba.items():
        code = re.sub(r"(?m)\s*'[^\"\n]*$", "", code.replace(" _\n", " "))
        for opening, closing in (
            (r"^\s*If .* Then$", r"^\s*End If"),
            (r"^\s*#If ", r"^\s*#End If"),
            (r"^\s*For ", r"^\s*Next\b"),
            (r"^\s*Do\b", r"^\s*Loop\b"),
        ):
            assert len(re.findall(opening, code, re.M)) == len(re.findall(closing, code, re.M)), (name, opening)
        assert max(map(len, vba[name].splitlines()), default=0) < 1023


def test_each_button_and_function_has_its_procedure(addin, vba):
    ribbon = ElementTree.fromstring(zipfile.ZipFile(addin).read("customUI/customUI.xml"))
    labels = [control.get("label") for control in ribbon.find(".//{*}group")]
    assert labels == [
        "New from template",
        "Check inputs",
        "Fit",
        "Optimise",
        "Compare",
        "Frontier",
        "Stability",
        "Repair formulas",
        "Self-test",
        "Help",
    ]
    for button in ribbon.iterfind(".//{*}button"):
        module, procedure = button.get("onAction").split(".")
        assert f"Public Sub {procedure}(control As IRibbonControl)" in vba[f"{module}.bas"]
    for name, function in FUNCTIONS.items():
        assert f"Public Function {name}(" in vba["XlriskFunctions.bas"]
        assert f"'!{name}\"" in vba["XlriskRibbon.bas"]
        assert max(len(text) for text in (function.summary, *(argument.help for argument in function.arguments))) <= 255
    assert "Volatile" not in "".join(vba.values())
    called = set(
        re.findall(
            r'(?:ADDIN}!|_macro\(")(Xlrisk\w+)',
            "".join(path.read_text() for path in PACKAGED_ADDIN.parent.glob("*.py")),
        )
    )
    assert len(called) == 5
    assert all(re.search(rf"Public (Sub|Function) {name}\(", "".join(vba.values())) for name in called)


def test_no_workbook_can_choose_what_is_run(vba):
    link = vba["XlwingsLink.cls"]
    for way_in in (
        "ActiveWorkbook",
        "GetConfigFromSheet",
        "GetDirectoryConfigFilePath",
        "VBProject",
        "RunFrozenPython",
    ):
        assert way_in not in link
    assert link.count(" -c ") == link.count(" -P -B -c ") == 2
    # Cells and shapes can call a standard module, but not a class; the modules start one fixed command.
    modules = "".join(code for name, code in vba.items() if name.endswith(".bas"))
    assert re.findall(r"RunPython.*", modules) == [
        'RunPython "import xlrisk.hosts.excel.buttons as buttons; buttons.main()"'
    ]
    assert not re.search(r"Shell|Execute|Declare ", modules)


def test_the_wrappers_call_python_as_xlwings_own_would(vba, from_xlwings):
    def calls(code):
        signatures = re.findall(r"Function (XLR_\w+\(.*\))", code)
        return sorted(signatures), sorted(re.findall(r"XLPy\.CallUDF\(.*Application\.Caller\)", code))

    ours = re.sub(r"Plain\((\w+)\)", r"\1", vba["XlriskFunctions.bas"].replace(f"Function {WHY.name}(", ""))
    assert calls(ours) == calls(from_xlwings["wrappers"])
    assert len(calls(ours)[1]) == len(FUNCTIONS) - 1


def test_xlwings_passes_arguments_and_answers_through(from_xlwings):
    failure = f"{FAILURE_MARK}2015losses, Data!A2: the cell holds the error #N/A. Mend its formula."
    assert from_xlwings["results"] == [[[30]], [[0], [5]], [[failure]]]


STAND_IN = """
Public Function CallUDF(script, name, arguments, book, caller)
    If arguments(2) = 1 Then Err.Raise 1000, , "Python is gone"
    If arguments(2) = 2 Then
        CallUDF = "xlrisk failure:2036too heavy"
    Else
        CallUDF = name & "|" & arguments(0) & "|" & UBound(arguments(1), 1)
        CallUDF = CallUDF & "|" & arguments(1)(2, 1) & "|" & IsEmpty(arguments(3))
    End If
End Function
"""
LINK = """
Public Sub RequireInterpreter()
End Sub
Public Function XLPy()
    Set XLPy = New Server
End Function
"""


@pytest.fixture
def excel(vba):
    """pyOpenVBA's model of Excel, with our modules and a stand-in for Python."""
    app = ExcelApplication()
    app.add_workbook()
    app.add_module(STAND_IN, name="Server", kind="class")
    app.add_module(LINK, name="XlwingsLink", kind="class")
    for name in ("XlriskCalls", "XlriskFunctions", "XlriskRepair", "XlriskCommands"):
        # It has no calling cell and no links, and does not call VBA from a formula.
        code = vba[f"{name}.bas"].replace("Application.Caller", "ActiveCell")
        app.add_module(code.replace("book.LinkSources(xlExcelLinks)", "Empty"), name=name)

    def run(code):
        name = f"Probe{len(probes)}"
        probes.append(
            app.add_module(
                f"Function {name}()\n{code.replace('Return ', name + ' = ')}\nEnd Function", name=f"In{name}"
            )
        )
        return app.run(name)

    probes = []
    return run


def test_a_wrapper_trims_whole_columns_and_makes_real_errors(excel):
    excel(
        'Range("B1").Value = "Loss": Range("B2").Value = 0.1234567: Range("B3").Value = 2\n'
        'Range("B2").NumberFormat = "$0.00"'
    )
    assert excel('Return XLR_VAR(Range("B:B"), 0.5)') == "XLR_VAR|Sheet1!$B$1\t\t\t|3|0.1234567|True"
    assert excel('Return CStr(XLR_VAR(Range("B:B"), 1)) & CStr(XLR_VAR(Range("B:B"), 2))') == "Error 2015Error 2036"


def test_why_gives_the_reason_of_the_cell_asked_about(excel):
    excel('Range("B1:B2").Value = 5: Range("D1").Formula = "=XLR_VAR(B:B,1)": Range("D2").Formula = "=XLR_VAR(B:B,2)"')
    excel('Range("D3").Formula = "=1/0"')
    for row in (1, 2):
        excel(f'Range("D{row}").Select\nReturn IsError(XLR_VAR(Range("B:B"), {row}))')
    reasons = [excel(f'Return XLR_WHY(Range("{cell}"))') for cell in ("D1", "D2", "D3", "B1")]
    assert [reason[:15] for reason in reasons] == ["Python is gone", "too heavy", "This error does", "This cell shows"]


@pytest.mark.parametrize(
    ("broken", "mended"),
    [
        (r"='C:\Users\O''Neil\XLSTART\xlrisk.xlam'!XLR_VAR('My data'!A:A,0.9)", "=XLR_VAR('My data'!A:A,0.9)"),
        (
            "='Q 1'!A1+'/Users/a/xlrisk.xlam'!XLR_VERSION()&xlrisk.xlam!XLR_VERSION()",
            "='Q 1'!A1+XLR_VERSION()&XLR_VERSION()",
        ),
        ('=_xludf.XLR_RISK(A:A,"_xludf.XLR_")', '=XLR_RISK(A:A,"_xludf.XLR_")'),
    ],
)
def test_repair_strips_paths_and_marks(excel, broken, mended):
    assert excel('Return PlainNames("{}")'.format(broken.replace('"', '""'))) == mended


def test_repair_enters_only_our_formulas_again(excel):
    excel(
        'Range("B1:B2").Value = 5: Range("D1:D2").Formula = "=XLR_VAR(B:B,0.5)"\n'
        'Range("E1").Formula = "=B1": Range("E2").Value = "XLR_"'
    )
    assert (
        excel('Dim stuck As Long\nReturn RepairBook(ActiveWorkbook, stuck) & "/" & stuck & Range("D2").Formula')
        == "2/0=XLR_VAR(B:B,0.5)"
    )


def test_a_survey_ends_at_the_last_entry_and_lists_hidden_rows(excel):
    ask = 'Return XlriskSurvey(ActiveWorkbook.Name, "Sheet1")'
    excel('Range("B2:C10").Value = 5: Range("B2:F300").NumberFormat = "0.00"')
    assert excel(ask) == "9 2"
    excel('Rows("3:4").Hidden = True: Rows(10).Hidden = True')
    assert excel(ask) == "9 2 2 3 9 9"


def test_references_to_a_sheet_are_found(excel):
    ask = 'Return XlriskIsReferredTo(ActiveWorkbook.Name, "Results", "{}")'
    excel('Worksheets.Add.Name = "Results": Worksheets("Sheet1").Range("A1").Value = "Results!"')
    assert excel(ask.format("Results")) is False
    excel('Worksheets("Sheet1").Range("A2").Formula = "=Results!A1"')
    assert (excel(ask.format("Results")), excel(ask.format("Results/Sheet1"))) == (True, False)
