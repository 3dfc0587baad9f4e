<IntVectorProperty name="RejectOutliers" label="Reject Outliers" command="SetRejectOutliers" number_of_elements="1" default_values="1">
  <BooleanDomain name="bool"/>
  <Documentation>Keeps ghost and mislinked tracks, which their neighbours contradict, out of the fit. They still get a pressure. Default on.</Documentation>
</IntVectorProperty>
