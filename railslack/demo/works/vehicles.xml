<?xml version="1.0" encoding="UTF-8"?>
<circulations version="1">
  <circulation id="L1">
    <leg train="10" minTurn="120"/>
    <leg train="11" minTurn="240"/>
  </circulation>
  <circulation id="L2">
    <leg train="20" minTurn="180"/>
    <leg train="21" minTurn="180"/>
  </circulation>
  <circulation id="L3">
    <leg train="30" minTurn="120"/>
    <leg train="31" minTurn="240"/>
  </circulation>
</circulations>
