Attribute VB_Name = "JointOrderRibbon"
' In the add-in only. Each button of customUI.xml carries its action as its tag.
Option Explicit

Public Sub JointOrderRibbonAction(control As Object)
    Dim bridge As New JointOrderBridge
    bridge.RunButton control.Tag
End Sub
