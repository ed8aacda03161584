Attribute VB_Name = "JointOrderServices"
' What Excel runs on opening, and what Python asks of VBA. No function here: a cell could call it.
Option Explicit

' Gives the worksheet functions their help text. Excel refuses that while no workbook is showing,
' which is how an add-in starts, so the add-in tries again for ten minutes.
Public Sub Auto_Open()
    Static attempts As Long
    Dim book As String, wasSaved As Boolean

    On Error Resume Next
    book = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!"
    wasSaved = ThisWorkbook.Saved
    JointOrderDescribeFunctions book
    If Err.Number <> 0 And attempts < 120 Then
        attempts = attempts + 1
        If ThisWorkbook.IsAddin Then Application.OnTime Now + TimeSerial(0, 0, 5), book & "Auto_Open"
    End If
    ThisWorkbook.Saved = wasSaved
End Sub

' A format set from outside Excel may be read with the user's decimal mark. VBA always speaks US English.
Public Sub JointOrderSetFormat(ByVal bookName As String, ByVal sheetName As String, _
        ByVal cellAddress As String, ByVal formatCode As String)
    On Error Resume Next
    Workbooks(bookName).Worksheets(sheetName).Range(cellAddress).NumberFormat = formatCode
End Sub

' Types into each cell the text that it holds, so that English formulas work in any language.
Public Sub JointOrderEnterText(ByVal bookName As String, ByVal sheetName As String, ByVal cellAddress As String)
    On Error Resume Next
    With Workbooks(bookName).Worksheets(sheetName).Range(cellAddress)
        .Formula = .Value
    End With
End Sub

' Empties the cells, whose addresses have commas between them.
Public Sub JointOrderEmptyCells(ByVal bookName As String, ByVal sheetName As String, ByVal cellAddresses As String)
    Dim cellAddress As Variant
    On Error Resume Next
    For Each cellAddress In Split(cellAddresses, ",")
        Workbooks(bookName).Worksheets(sheetName).Range(CStr(cellAddress)).ClearContents
    Next
End Sub

' Gives the same cells in other rows, which have commas between them, the font and fill of these.
Public Sub JointOrderRepeatStyle(ByVal bookName As String, ByVal sheetName As String, _
        ByVal cellAddress As String, ByVal otherRows As String)
    Dim styled As Range, model As Range, otherRow As Variant
    On Error Resume Next
    Set styled = Workbooks(bookName).Worksheets(sheetName).Range(cellAddress)
    Set model = styled.Cells(1, 1)
    For Each otherRow In Split(otherRows, ",")
        With styled.Offset(CLng(otherRow) - styled.Row, 0)
            .Font.Bold = model.Font.Bold
            .Font.Size = model.Font.Size
            .Font.Color = model.Font.Color
            .WrapText = model.WrapText
            If model.Interior.ColorIndex <> xlColorIndexNone Then .Interior.Color = model.Interior.Color
        End With
    Next
End Sub

' Takes off a sheet's filter, and puts a new one on the cells, if any are given.
Public Sub JointOrderSetFilter(ByVal bookName As String, ByVal sheetName As String, ByVal cellAddress As String)
    On Error Resume Next
    With Workbooks(bookName).Worksheets(sheetName)
        .AutoFilterMode = False
        .UsedRange.EntireRow.Hidden = False
        If cellAddress <> "" Then
            .Range(cellAddress).AutoFilter
            ' The filter's buttons need a line below the headers.
            .Range(cellAddress).Rows(1).RowHeight = 42
            .Range(cellAddress).Rows(1).VerticalAlignment = -4160
        End If
    End With
End Sub

' A new note is too small to show a remedy.
Public Sub JointOrderEnlargeNote(ByVal bookName As String, ByVal sheetName As String, ByVal cellAddress As String)
    On Error Resume Next
    With Workbooks(bookName).Worksheets(sheetName).Range(cellAddress).Comment.Shape
        .Width = 260
        .Height = 110
    End With
End Sub

Private Sub SetPrintCommunication(ByVal isOn As Boolean)
#If Mac Then
#Else
    Application.PrintCommunication = isOn
#End If
End Sub

' Prints a sheet one page wide, with a new page at each of the rows, which have commas between them.
Public Sub JointOrderSetPages(ByVal bookName As String, ByVal sheetName As String, ByVal firstRows As String)
    Dim firstRow As Variant
    On Error Resume Next
    With Workbooks(bookName).Worksheets(sheetName)
        ' Otherwise each property waits for the printer.
        SetPrintCommunication False
        .PageSetup.Orientation = 2
        .PageSetup.Zoom = False
        .PageSetup.FitToPagesWide = 1
        .PageSetup.FitToPagesTall = False
        SetPrintCommunication True
        .ResetAllPageBreaks
        For Each firstRow In Split(firstRows, ",")
            .HPageBreaks.Add Before:=.Range("A" & firstRow)
        Next
    End With
End Sub
