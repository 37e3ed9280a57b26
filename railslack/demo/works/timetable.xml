<?xml version="1.0" encoding="UTF-8"?>
<!-- A reconstruction of the case study by Wüst, Steiner and Gomez. The network and its cycle times follow
     their text; the times themselves are made up to fit. -->
<timetable version="1" period="3600">
  <train number="10" category="S" line="L1">
    <stop station="Station A" departure="0:01"/>
    <stop station="Stop A" arrival="0:13" departure="0:14" minRun="690" minDwell="60"/>
    <stop station="Stop AT" arrival="0:27" minRun="720"/>
  </train>
  <train number="11" category="S" line="L1">
    <stop station="Stop AT" departure="0:31"/>
    <stop station="Stop A" arrival="0:44" departure="0:45" minRun="720" minDwell="60"/>
    <stop station="Station A" arrival="0:57" minRun="690"/>
  </train>
  <train number="20" category="IR" line="L2">
    <stop station="Station A" departure="0:00"/>
    <stop station="Station B" arrival="0:27" minRun="1500"/>
  </train>
  <train number="21" category="IR" line="L2">
    <stop station="Station B" departure="0:30"/>
    <stop station="Station A" arrival="0:57" minRun="1500"/>
  </train>
  <train number="30" category="S" line="L3">
    <stop station="Station B" departure="0:31"/>
    <stop station="Stop B" arrival="0:57" minRun="1530"/>
  </train>
  <train number="31" category="S" line="L3">
    <stop station="Stop B" departure="1:01"/>
    <stop station="Station B" arrival="1:27" minRun="1530"/>
  </train>
  <connection from="11" to="20" station="Station A" minTransfer="120"/>
  <connection from="21" to="10" station="Station A" minTransfer="120"/>
  <connection from="31" to="21" station="Station B" minTransfer="120"/>
  <connection from="20" to="30" station="Station B" minTransfer="120"/>
  <!-- L2 and the local line leave each hub over one track. -->
  <headway from="20" to="10" station="Station A" minimum="60"/>
  <headway from="21" to="30" station="Station B" minimum="60"/>
</timetable>
