Attribute VB_Name = "JointOrderButtons"
' What the buttons call. The work itself is in jointorder_excel.live.macros.
Option Explicit

Public Sub JointOrderSolve()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "solve"
End Sub

Public Sub JointOrderCheck()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "check"
End Sub

Public Sub JointOrderEvaluate()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "evaluate"
End Sub

Public Sub JointOrderOrder()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "order"
End Sub

Public Sub JointOrderRecord()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "record"
End Sub

Public Sub JointOrderOutlook()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "outlook"
End Sub

Public Sub JointOrderReport()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "report"
End Sub

Public Sub JointOrderCompare()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "compare"
End Sub

Public Sub JointOrderSensitivity()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "sensitivity"
End Sub

Public Sub JointOrderFit()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "fit"
End Sub

Public Sub JointOrderBacktest()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "backtest"
End Sub

Public Sub JointOrderMinmax()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "minmax"
End Sub

Public Sub JointOrderOwner()
    Dim bridge As New JointOrderBridge
    bridge.RunButton "owner"
End Sub
