<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="jointorder" label="jointorder">
        <group id="jointorder_act" label="Monday">
          <button id="jointorder_order" tag="order" label="Order today" size="large" imageMso="TableInsert"
                  onAction="JointOrderRibbonAction" supertip="Say what to order today, from the levels and today's stock."/>
          <button id="jointorder_record" tag="record" label="Record order" size="large" imageMso="ReviewAcceptChange"
                  onAction="JointOrderRibbonAction" supertip="Number and log the order as you left it, and save its files."/>
        </group>
        <group id="jointorder_plan" label="Plan">
          <button id="jointorder_solve" tag="solve" label="Solve" size="large" imageMso="CalculateNow"
                  onAction="JointOrderRibbonAction" supertip="Fill in Q, T and S and the costs beside your items."/>
          <button id="jointorder_check" tag="check" label="Check data" size="large" imageMso="DataValidation"
                  onAction="JointOrderRibbonAction" supertip="Mark each bad cell with its remedy."/>
          <button id="jointorder_evaluate" tag="evaluate" label="Price my levels" size="large" imageMso="AccountingFormat"
                  onAction="JointOrderRibbonAction" supertip="Work out the cost of the Q, T and S that you typed."/>
        </group>
        <group id="jointorder_reports" label="Reports">
          <button id="jointorder_outlook" tag="outlook" label="Outlook" size="large" imageMso="ChartTypeAreaInsertGallery"
                  onAction="JointOrderRibbonAction" supertip="Show the orders, spend and stock of the next 26 weeks."/>
          <button id="jointorder_owner" tag="owner" label="For the owner" size="large" imageMso="ChartTypePieInsertGallery"
                  onAction="JointOrderRibbonAction" supertip="Put stock, cash and the price of service on one page."/>
          <button id="jointorder_minmax" tag="minmax" label="Min and Max" size="large" imageMso="ExportExcel"
                  onAction="JointOrderRibbonAction" supertip="Find the best Min and Max for your ERP, priced beside our own rule."/>
          <button id="jointorder_report" tag="report" label="Export report" size="large" imageMso="FileSaveAs"
                  onAction="JointOrderRibbonAction" supertip="Write a report with charts beside this workbook."/>
        </group>
        <group id="jointorder_explore" label="Explore">
          <button id="jointorder_compare" tag="compare" label="Compare" size="large" imageMso="ChartTypeColumnInsertGallery"
                  onAction="JointOrderRibbonAction" supertip="Show every policy side by side."/>
          <button id="jointorder_sensitivity" tag="sensitivity" label="Sensitivity" size="large" imageMso="ChartTypeLineInsertGallery"
                  onAction="JointOrderRibbonAction" supertip="Show how the plan moves with the costs, lead time and demand."/>
        </group>
        <group id="jointorder_history" label="Sales history">
          <button id="jointorder_fit" tag="fit" label="Fit demand" size="large" imageMso="ChartTrendline"
                  onAction="JointOrderRibbonAction" supertip="Estimate each item's demand from the History sheet."/>
          <button id="jointorder_backtest" tag="backtest" label="Backtest" size="large" imageMso="Refresh"
                  onAction="JointOrderRibbonAction" supertip="Replay the History sheet to see whether the plan would have worked."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
