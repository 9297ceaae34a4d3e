<!-- Written by python -m installer.generate. Do not edit. -->
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xlriskTab" label="xlrisk">
        <group id="xlriskGroup" label="Reinsurance">
          <menu id="XlriskNew" label="New from template" supertip="Start a workbook from a template. It is saved in your Documents folder." imageMso="FileNew" size="large">
            <button id="XlriskNewTransfer" label="Transfer" supertip="A workbook with one line of losses and a panel of reinsurers." onAction="XlriskRibbon.OnXlriskNewTransfer"/>
            <button id="XlriskNewLines" label="Lines" supertip="A workbook with several dependent lines and a panel of reinsurers." onAction="XlriskRibbon.OnXlriskNewLines"/>
            <button id="XlriskNewEvents" label="Events" supertip="A workbook with a catastrophe model's events by year." onAction="XlriskRibbon.OnXlriskNewEvents"/>
            <button id="XlriskNewGroup" label="Group" supertip="A workbook with the entities of a group and their capital." onAction="XlriskRibbon.OnXlriskNewGroup"/>
            <button id="XlriskNewModels" label="Models" supertip="A workbook with a short history, fitted in several ways, and a programme robust to them all." onAction="XlriskRibbon.OnXlriskNewModels"/>
            <button id="XlriskNewPanel" label="Panel" supertip="A workbook with a panel of reinsurers who negotiate, and the range of fair premiums." onAction="XlriskRibbon.OnXlriskNewPanel"/>
            <button id="XlriskNewTriggers" label="Triggers" supertip="A workbook with a cover that depends on the peril or an index, negotiated with one reinsurer." onAction="XlriskRibbon.OnXlriskNewTriggers"/>
            <button id="XlriskNewFunctions" label="Functions" supertip="A workbook with every worksheet function at work." onAction="XlriskRibbon.OnXlriskNewFunctions"/>
          </menu>
          <button id="XlriskCheck" label="Check inputs" supertip="Read the model and its losses, and say what was found, without solving." imageMso="Spelling" size="large" onAction="XlriskRibbon.OnXlriskCheck"/>
          <button id="XlriskFit" label="Fit" supertip="Fit distributions to the losses, flag outliers, and write the Fit sheet." imageMso="ChartTrendline" size="large" onAction="XlriskRibbon.OnXlriskFit"/>
          <button id="XlriskOptimise" label="Optimise" supertip="Find the optimal programme, and write it to the Results and Diagnostics sheets." imageMso="CalculateNow" size="large" onAction="XlriskRibbon.OnXlriskOptimise"/>
          <button id="XlriskCompare" label="Compare" supertip="Set today's programme beside the optimum, on the Comparison sheet." imageMso="ReviewCompareTwoVersions" size="large" onAction="XlriskRibbon.OnXlriskCompare"/>
          <button id="XlriskFrontier" label="Frontier" supertip="Plot risk against spend, or sweep a level, a loading or the weights." imageMso="ChartTypeXYScatterInsertGallery" size="large" onAction="XlriskRibbon.OnXlriskFrontier"/>
          <button id="XlriskStability" label="Stability" supertip="Resample the losses, to see how sure the layers and their benefit are." imageMso="ChartErrorBars" size="large" onAction="XlriskRibbon.OnXlriskStability"/>
          <button id="XlriskRepair" label="Repair formulas" supertip="Mend xlrisk formulas that show #NAME? or point to the add-in on another computer." imageMso="ErrorChecking" size="large" onAction="XlriskRibbon.OnXlriskRepair"/>
          <button id="XlriskSelftest" label="Self-test" supertip="Try a formula and Optimise on a scratch workbook." imageMso="MacroPlay" size="large" onAction="XlriskRibbon.OnXlriskSelftest"/>
          <button id="XlriskHelp" label="Help" supertip="Open the guide to the buttons and the worksheet functions." imageMso="Help" size="large" onAction="XlriskRibbon.OnXlriskHelp"/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
