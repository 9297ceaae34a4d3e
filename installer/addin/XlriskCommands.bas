' Starts Python for the ribbon's buttons, and answers what it asks.
Option Explicit
Option Private Module

Private request As String

Public Sub RunCommand(ByVal action As String)
    Dim link As New XlwingsLink
    On Error GoTo failed
    link.RequireInterpreter
    request = action & "/"
    If Not ActiveWorkbook Is Nothing Then request = request & ActiveWorkbook.Name
    link.RunPython "import xlrisk.hosts.excel.buttons as buttons; buttons.main()"
    #If Not Mac Then
        CleanUp
    #End If
    Exit Sub
failed:
    MsgBox "xlrisk could not start: " & Err.Description & vbNewLine & "Run 'xlrisk doctor' in a terminal.", vbCritical, "xlrisk"
End Sub

Public Function XlriskRequest() As String
    XlriskRequest = request
End Function

' Puts Excel back even if Python was killed. On a Mac, xlwings calls this by name when Python ends.
Public Sub CleanUp()
    #If Mac Then
        Dim link As New XlwingsLink
        link.CleanUp
    #End If
    Application.StatusBar = False
    Application.ScreenUpdating = True
    Application.DisplayAlerts = True
End Sub

Public Function XlriskIsLocked(ByVal bookName As String) As Boolean
    XlriskIsLocked = Workbooks(bookName).ProtectStructure
End Function

' The height and width of the used range up to its last entry, then the first and last row of each hidden run in it.
Public Function XlriskSurvey(ByVal bookName As String, ByVal sheetName As String) As String
    Dim area As Range, row As Long, isHidden As Boolean, wasHidden As Boolean, found As Long, parts() As String
    Set area = Trimmed(Workbooks(bookName).Worksheets(sheetName).UsedRange)
    XlriskSurvey = area.Rows.Count & " " & area.Columns.Count
    If Not MayHaveHiddenRows(area) Then Exit Function
    ReDim parts(0 To area.Rows.Count + 1)
    For row = 1 To area.Rows.Count + 1
        isHidden = False
        If row <= area.Rows.Count Then isHidden = area.Rows(row).EntireRow.Hidden
        If isHidden <> wasHidden Then
            found = found + 1
            If isHidden Then parts(found) = row Else parts(found) = row - 1
        End If
        wasHidden = isHidden
    Next row
    ReDim Preserve parts(0 To found)
    XlriskSurvey = XlriskSurvey & Join(parts, " ")
End Function

' Asking row by row is slow. SUBTOTAL 103 counts only the entries in rows that show.
Private Function MayHaveHiddenRows(ByVal area As Range) As Boolean
    MayHaveHiddenRows = True
    On Error Resume Next
    MayHaveHiddenRows = Application.WorksheetFunction.Subtotal(103, area) <> Application.WorksheetFunction.CountA(area)
End Function

' Whether a name, or a formula on a sheet that is not in the slash-separated list, refers to a sheet.
Public Function XlriskIsReferredTo(ByVal bookName As String, ByVal sheetName As String, ByVal ignoring As String) As Boolean
    Dim book As Workbook, sheet As Worksheet, defined As Name, cell As Range
    Set book = Workbooks(bookName)
    XlriskIsReferredTo = True
    For Each defined In book.Names
        If Mentions(defined.RefersTo, sheetName) And Not Mentions(defined.Name, sheetName) Then Exit Function
    Next defined
    For Each sheet In book.Worksheets
        If InStr("/" & ignoring & "/", "/" & sheet.Name & "/") = 0 Then
            For Each cell In FormulasWith(sheet, sheetName)
                If Mentions(cell.Formula, sheetName) Then Exit Function
            Next cell
        End If
    Next sheet
    XlriskIsReferredTo = False
End Function

Private Function Mentions(ByVal formula As String, ByVal sheetName As String) As Boolean
    Mentions = InStr(1, formula, sheetName & "!", vbTextCompare) > 0 Or InStr(1, formula, "'" & sheetName & "'!", vbTextCompare) > 0
End Function
