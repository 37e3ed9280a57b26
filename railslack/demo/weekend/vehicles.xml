<?xml version="1.0" encoding="UTF-8"?>
<circulations version="1">
  <circulation id="101" validFrom="2027-03-01" days="11111001111100">
    <leg train="1001"/>
    <leg train="1002"/>
    <leg train="1005"/>
    <leg train="1006"/>
    <leg train="1009"/>
    <leg train="1010"/>
    <leg train="1013"/>
    <leg train="1014"/>
    <leg train="1017"/>
    <leg train="1018"/>
    <leg train="1021"/>
    <leg train="1022"/>
    <leg train="1025"/>
    <leg train="1026"/>
    <leg train="1029"/>
    <leg train="1030"/>
    <leg train="1033"/>
    <leg train="1034"/>
  </circulation>
  <circulation id="102" validFrom="2027-03-01" days="11111001111100">
    <leg train="1003"/>
    <leg train="1004"/>
    <leg train="1007"/>
    <leg train="1008"/>
    <leg train="1011"/>
    <leg train="1012"/>
    <leg train="1015"/>
    <leg train="1016"/>
    <leg train="1019"/>
    <leg train="1020"/>
    <leg train="1023"/>
    <leg train="1024"/>
    <leg train="1027"/>
    <leg train="1028"/>
    <leg train="1031"/>
    <leg train="1032"/>
    <leg train="1035"/>
    <leg train="1036"/>
  </circulation>
  <circulation id="201" validFrom="2027-03-01" days="11111001111100">
    <leg train="2001"/>
    <leg train="2002"/>
    <leg train="2007"/>
    <leg train="2008"/>
    <leg train="2013"/>
    <leg train="2014"/>
    <leg train="2019"/>
    <leg train="2020"/>
    <leg train="2025"/>
    <leg train="2026"/>
    <leg train="2031"/>
    <leg train="2032"/>
    <leg train="2037"/>
    <leg train="2038"/>
    <leg train="2043"/>
    <leg train="2044"/>
    <leg train="2049"/>
    <leg train="2050"/>
    <leg train="2055"/>
    <leg train="2056"/>
    <leg train="2061"/>
    <leg train="2062"/>
    <leg train="2067"/>
    <leg train="2068"/>
  </circulation>
  <circulation id="202" validFrom="2027-03-01" days="11111001111100">
    <leg train="2003"/>
    <leg train="2004"/>
    <leg train="2009"/>
    <leg train="2010"/>
    <leg train="2015"/>
    <leg train="2016"/>
    <leg train="2021"/>
    <leg train="2022"/>
    <leg train="2027"/>
    <leg train="2028"/>
    <leg train="2033"/>
    <leg train="2034"/>
    <leg train="2039"/>
    <leg train="2040"/>
    <leg train="2045"/>
    <leg train="2046"/>
    <leg train="2051"/>
    <leg train="2052"/>
    <leg train="2057"/>
    <leg train="2058"/>
    <leg train="2063"/>
    <leg train="2064"/>
    <leg train="2069"/>
    <leg train="2070"/>
  </circulation>
  <circulation id="203" validFrom="2027-03-01" days="11111001111100">
    <leg train="2005"/>
    <leg train="2006"/>
    <leg train="2011"/>
    <leg train="2012"/>
    <leg train="2017"/>
    <leg train="2018"/>
    <leg train="2023"/>
    <leg train="2024"/>
    <leg train="2029"/>
    <leg train="2030"/>
    <leg train="2035"/>
    <leg train="2036"/>
    <leg train="2041"/>
    <leg train="2042"/>
    <leg train="2047"/>
    <leg train="2048"/>
    <leg train="2053"/>
    <leg train="2054"/>
    <leg train="2059"/>
    <leg train="2060"/>
    <leg train="2065"/>
    <leg train="2066"/>
    <leg train="2071"/>
    <leg train="2072"/>
  </circulation>
  <circulation id="Sa 101" validFrom="2027-03-01" days="00000100000010">
    <leg train="1003"/>
    <leg train="1004"/>
    <leg train="1007"/>
    <leg train="1008"/>
    <leg train="1011"/>
    <leg train="1012"/>
    <leg train="1015"/>
    <leg train="1016"/>
    <leg train="1019"/>
    <leg train="1020"/>
    <leg train="1023"/>
    <leg train="1024"/>
    <leg train="1027"/>
    <leg train="1028"/>
    <leg train="1031"/>
    <leg train="1032"/>
  </circulation>
  <circulation id="Sa 102" validFrom="2027-03-01" days="00000100000010">
    <leg train="1005"/>
    <leg train="1006"/>
    <leg train="1009"/>
    <leg train="1010"/>
    <leg train="1013"/>
    <leg train="1014"/>
    <leg train="1017"/>
    <leg train="1018"/>
    <leg train="1021"/>
    <leg train="1022"/>
    <leg train="1025"/>
    <leg train="1026"/>
    <leg train="1029"/>
    <leg train="1030"/>
  </circulation>
  <circulation id="Sa 201" validFrom="2027-03-01" days="00000100000010">
    <leg train="2005"/>
    <leg train="2006"/>
    <leg train="2013"/>
    <leg train="2014"/>
    <leg train="2021"/>
    <leg train="2022"/>
    <leg train="2029"/>
    <leg train="2030"/>
    <leg train="2037"/>
    <leg train="2038"/>
    <leg train="2045"/>
    <leg train="2046"/>
    <leg train="2053"/>
    <leg train="2054"/>
    <leg train="2061"/>
    <leg train="2062"/>
  </circulation>
  <circulation id="Sa 202" validFrom="2027-03-01" days="00000100000010">
    <leg train="2009"/>
    <leg train="2010"/>
    <leg train="2017"/>
    <leg train="2018"/>
    <leg train="2025"/>
    <leg train="2026"/>
    <leg train="2033"/>
    <leg train="2034"/>
    <leg train="2041"/>
    <leg train="2042"/>
    <leg train="2049"/>
    <leg train="2050"/>
    <leg train="2057"/>
    <leg train="2058"/>
  </circulation>
  <circulation id="Su 101" validFrom="2027-03-01" days="00000010000001">
    <leg train="1007"/>
    <leg train="1008"/>
    <leg train="1011"/>
    <leg train="1012"/>
    <leg train="1015"/>
    <leg train="1016"/>
    <leg train="1019"/>
    <leg train="1020"/>
    <leg train="1023"/>
    <leg train="1024"/>
    <leg train="1027"/>
    <leg train="1028"/>
    <leg train="1031"/>
    <leg train="1032"/>
  </circulation>
  <circulation id="Su 102" validFrom="2027-03-01" days="00000010000001">
    <leg train="1009"/>
    <leg train="1010"/>
    <leg train="1013"/>
    <leg train="1014"/>
    <leg train="1017"/>
    <leg train="1018"/>
    <leg train="1021"/>
    <leg train="1022"/>
    <leg train="1025"/>
    <leg train="1026"/>
    <leg train="1029"/>
    <leg train="1030"/>
  </circulation>
  <circulation id="Su 201" validFrom="2027-03-01" days="00000010000001">
    <leg train="2013"/>
    <leg train="2014"/>
    <leg train="2021"/>
    <leg train="2022"/>
    <leg train="2029"/>
    <leg train="2030"/>
    <leg train="2037"/>
    <leg train="2038"/>
    <leg train="2045"/>
    <leg train="2046"/>
    <leg train="2053"/>
    <leg train="2054"/>
    <leg train="2061"/>
    <leg train="2062"/>
  </circulation>
  <circulation id="Su 202" validFrom="2027-03-01" days="00000010000001">
    <leg train="2017"/>
    <leg train="2018"/>
    <leg train="2025"/>
    <leg train="2026"/>
    <leg train="2033"/>
    <leg train="2034"/>
    <leg train="2041"/>
    <leg train="2042"/>
    <leg train="2049"/>
    <leg train="2050"/>
    <leg train="2057"/>
    <leg train="2058"/>
  </circulation>
</circulations>
