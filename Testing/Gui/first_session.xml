<?xml version="1.0" ?>
<!-- A new user's path. test_gui.py fills in the @NAMES@. -->
<pqevents>
  <!-- Load the plugin. -->
  <pqevent object="pqClientMainWindow/menubar" command="activate" arguments="menuTools"/>
  <pqevent object="pqClientMainWindow/menubar/menuTools" command="activate" arguments="actionManage_Plugins"/>
  <pqevent object="pqClientMainWindow/PluginManagerDialog/splitter/localGroup/loadLocal" command="activate" arguments=""/>
  <pqevent object="pqClientMainWindow/PluginManagerDialog/pqFileDialog" command="filesSelected" arguments="@PLUGIN@"/>
  <pqevent object="pqClientMainWindow/PluginManagerDialog/buttonBox/1QPushButton0" command="activate" arguments=""/>
  <!-- Open a track file. -->
  <pqevent object="pqClientMainWindow/MainControlsToolbar/actionOpenData" command="activate" arguments=""/>
  <pqevent object="pqClientMainWindow/FileOpenDialog" command="filesSelected" arguments="@TRACKS@"/>
  <pqevent object="pqClientMainWindow/pqSelectReaderDialog/listWidget" command="setCurrent" arguments="@READER_ROW@.0"/>
  <pqevent object="pqClientMainWindow/pqSelectReaderDialog/okButton" command="activate" arguments=""/>
  <pqevent object="pqClientMainWindow/propertiesDock/propertiesPanel/Accept" command="activate" arguments=""/>
  <!-- Fit, solve and contour. -->
  <pqevent object="pqClientMainWindow/menubar" command="activate" arguments="menuFilters"/>
  <pqevent object="pqClientMainWindow/menubar/menuFilters/Track Pressure" command="activate" arguments="TrackPressureFitTracks"/>
  <pqevent object="pqClientMainWindow/propertiesDock/propertiesPanel/Accept" command="activate" arguments=""/>
  <pqevent object="pqClientMainWindow/menubar" command="activate" arguments="menuFilters"/>
  <pqevent object="pqClientMainWindow/menubar/menuFilters/Track Pressure" command="activate" arguments="TrackPressurePressureFromTracks"/>
  <pqevent object="pqClientMainWindow/propertiesDock/propertiesPanel/Accept" command="activate" arguments=""/>
  <pqcheck object="pqClientMainWindow/variableToolbar/displayColor/Variables" property="currentText" arguments="Pressure"/>
  <pqcheck object="pqClientMainWindow/representationToolbar/displayRepresentation/comboBox" property="currentText" arguments="Point Gaussian"/>
  <pqevent object="pqClientMainWindow/menubar" command="activate" arguments="menuFilters"/>
  <pqevent object="pqClientMainWindow/menubar/menuFilters/Common" command="activate" arguments="Contour"/>
  <pqevent object="pqClientMainWindow/propertiesDock/propertiesPanel/Accept" command="activate" arguments=""/>
  <!-- Scrub time. -->
  <pqevent object="pqClientMainWindow/VCRToolbar/actionVCRNextFrame" command="activate" arguments=""/>
  <pqevent object="pqClientMainWindow/VCRToolbar/actionVCRNextFrame" command="activate" arguments=""/>
  <!-- Select the pressure filter and compare the methods. -->
  <pqevent object="pqClientMainWindow/pipelineBrowserDock/pipelineBrowser" command="currentChanged" arguments="/0|0/0|0/0|0/0|0/0|0"/>
  <pqevent object="pqClientMainWindow/menubar" command="activate" arguments="menu_Macros"/>
  <pqevent object="pqClientMainWindow/menubar/menu_Macros" command="activate" arguments="Compare Methods"/>
  <!-- Save the state, start afresh, load it, and save it again. -->
  <pqevent object="pqClientMainWindow/menubar" command="activate" arguments="menu_File"/>
  <pqevent object="pqClientMainWindow/menubar/menu_File" command="activate" arguments="actionFileSaveServerState"/>
  <pqevent object="pqClientMainWindow/FileSaveServerStateDialog" command="filesSelected" arguments="@FOLDER@/saved.pvsm"/>
  <pqevent object="pqClientMainWindow/menubar" command="activate" arguments="menu_Edit"/>
  <pqevent object="pqClientMainWindow/menubar/menu_Edit" command="activate" arguments="actionDelete_All"/>
  <pqevent object="pqClientMainWindow/menubar" command="activate" arguments="menu_File"/>
  <pqevent object="pqClientMainWindow/menubar/menu_File" command="activate" arguments="actionFileLoadServerState"/>
  <pqevent object="pqClientMainWindow/FileLoadServerStateDialog" command="filesSelected" arguments="@FOLDER@/saved.pvsm"/>
  <pqevent object="LoadStateOptionsDialog/widget/OKButton" command="activate" arguments=""/>
  <pqevent object="pqClientMainWindow/menubar" command="activate" arguments="menu_File"/>
  <pqevent object="pqClientMainWindow/menubar/menu_File" command="activate" arguments="actionFileSaveServerState"/>
  <pqevent object="pqClientMainWindow/FileSaveServerStateDialog" command="filesSelected" arguments="@FOLDER@/reloaded.pvsm"/>
</pqevents>
