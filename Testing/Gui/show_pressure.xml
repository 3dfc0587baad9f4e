<?xml version="1.0" ?>
<!-- From a chosen file to a picture. test_gui.py fills in the @NAMES@. -->
<pqevents>
  <pqevent object="pqClientMainWindow/MainControlsToolbar/actionOpenData" command="activate" arguments=""/>
  <pqevent object="pqClientMainWindow/FileOpenDialog" command="filesSelected" arguments="@FILE@"/>
  <!-- Only where several readers take the file. -->
  <pqevent object="pqClientMainWindow/pqSelectReaderDialog/listWidget" command="setCurrent" arguments="0.0"/>
  <pqevent object="pqClientMainWindow/pqSelectReaderDialog/okButton" command="activate" arguments=""/>
  <pqevent object="pqClientMainWindow/propertiesDock/propertiesPanel/scrollArea/qt_scrollarea_viewport/scrollAreaWidgetContents/PropertiesFrame/ProxyPanel/FrameInterval/DoubleLineEdit0" command="set_string" arguments="@INTERVAL@"/>
  <!-- In a window this narrow the button is out of sight, so this takes one click more. -->
  <pqevent object="pqClientMainWindow/menubar" command="activate" arguments="menu_Macros"/>
  <pqevent object="pqClientMainWindow/menubar/menu_Macros" command="activate" arguments="Show Pressure"/>
  <!-- The picture is there. -->
  <pqevent object="pqClientMainWindow/menubar" command="activate" arguments="menu_File"/>
  <pqevent object="pqClientMainWindow/menubar/menu_File" command="activate" arguments="actionFileSaveServerState"/>
  <pqevent object="pqClientMainWindow/FileSaveServerStateDialog" command="filesSelected" arguments="@FOLDER@/shown.pvsm"/>
</pqevents>
