<?xml version="1.0" encoding="UTF-8"?>
<shifts version="1">
  <shift id="101" role="driver">
    <leg train="4001" prepare="120"/>
    <leg train="4002" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4005" prepare="120"/>
    <leg train="4006" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4009" prepare="120"/>
    <leg train="4010" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4013" prepare="120"/>
    <leg train="4014" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4017" prepare="120"/>
    <leg train="4018" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="3011" prepare="120"/>
    <leg train="3012" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="1015" prepare="120"/>
    <leg train="1016"/>
  </shift>
  <shift id="102" role="driver">
    <leg train="5001" prepare="120"/>
    <leg train="5002" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3003" prepare="120"/>
    <leg train="3004" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="1007" prepare="120"/>
    <leg train="1008" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="6011" prepare="120"/>
    <leg train="6012" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6013" prepare="120"/>
    <leg train="6014" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6015" prepare="120"/>
    <leg train="6016"/>
  </shift>
  <shift id="103" role="driver">
    <leg train="1001" prepare="120"/>
    <leg train="1002" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="2009" prepare="120"/>
    <leg train="2010"/>
    <leg train="2015"/>
    <leg train="2016" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4023" prepare="120"/>
    <leg train="4024" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4027" prepare="120"/>
    <leg train="4028" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4031" prepare="120"/>
    <leg train="4032"/>
  </shift>
  <shift id="104" role="driver">
    <leg train="2001" prepare="120"/>
    <leg train="2002"/>
    <leg train="2007"/>
    <leg train="2008" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="5007" prepare="120"/>
    <leg train="5008" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4021" prepare="120"/>
    <leg train="4022" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4025" prepare="120"/>
    <leg train="4026" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4029" prepare="120"/>
    <leg train="4030" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4033" prepare="120"/>
    <leg train="4034"/>
  </shift>
  <shift id="105" role="driver">
    <leg train="4003" prepare="120"/>
    <leg train="4004" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4007" prepare="120"/>
    <leg train="4008" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4011" prepare="120"/>
    <leg train="4012" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4015" prepare="120"/>
    <leg train="4016" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4019" prepare="120"/>
    <leg train="4020"/>
  </shift>
  <shift id="106" role="driver">
    <leg train="3001" prepare="120"/>
    <leg train="3002" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="1005" prepare="120"/>
    <leg train="1006" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="2017" prepare="120"/>
    <leg train="2018" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="2025" prepare="120"/>
    <leg train="2026"/>
    <leg train="2031"/>
    <leg train="2032"/>
  </shift>
  <shift id="107" role="driver">
    <leg train="2003" prepare="120"/>
    <leg train="2004" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="5005" prepare="120"/>
    <leg train="5006" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3007" prepare="120"/>
    <leg train="3008" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="2023" prepare="120"/>
    <leg train="2024" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="5015" prepare="120"/>
    <leg train="5016" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6017" prepare="120"/>
    <leg train="6018"/>
  </shift>
  <shift id="108" role="driver">
    <leg train="6001" prepare="120"/>
    <leg train="6002" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6003" prepare="120"/>
    <leg train="6004" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6005" prepare="120"/>
    <leg train="6006" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6007" prepare="120"/>
    <leg train="6008" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6009" prepare="120"/>
    <leg train="6010"/>
  </shift>
  <shift id="109" role="driver">
    <leg train="5003" prepare="120"/>
    <leg train="5004" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3005" prepare="120"/>
    <leg train="3006" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="1009" prepare="120"/>
    <leg train="1010" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="2035" prepare="120"/>
    <leg train="2036"/>
  </shift>
  <shift id="110" role="driver">
    <leg train="1003" prepare="120"/>
    <leg train="1004" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="2013" prepare="120"/>
    <leg train="2014" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3009" prepare="120"/>
    <leg train="3010" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4035" prepare="120"/>
    <leg train="4036"/>
  </shift>
  <shift id="111" role="driver">
    <leg train="2005" prepare="120"/>
    <leg train="2006"/>
    <leg train="2011"/>
    <leg train="2012" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="5009" prepare="120"/>
    <leg train="5010" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="1013" prepare="120"/>
    <leg train="1014" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="2033" prepare="120"/>
    <leg train="2034"/>
  </shift>
  <shift id="112" role="driver">
    <leg train="2019" prepare="120"/>
    <leg train="2020" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="5013" prepare="120"/>
    <leg train="5014" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3015" prepare="120"/>
    <leg train="3016" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4039" prepare="120"/>
    <leg train="4040" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4043" prepare="120"/>
    <leg train="4044" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4047" prepare="120"/>
    <leg train="4048" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4051" prepare="120"/>
    <leg train="4052"/>
  </shift>
  <shift id="113" role="driver">
    <leg train="5011" prepare="120"/>
    <leg train="5012" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3013" prepare="120"/>
    <leg train="3014" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="1017" prepare="120"/>
    <leg train="1018"/>
  </shift>
  <shift id="114" role="driver">
    <leg train="1011" prepare="120"/>
    <leg train="1012" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="2029" prepare="120"/>
    <leg train="2030" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3017" prepare="120"/>
    <leg train="3018"/>
  </shift>
  <shift id="115" role="driver">
    <leg train="2021" prepare="120"/>
    <leg train="2022"/>
    <leg train="2027"/>
    <leg train="2028" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="5017" prepare="120"/>
    <leg train="5018" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="5021" prepare="120"/>
    <leg train="5022" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3023" prepare="120"/>
    <leg train="3024"/>
  </shift>
  <shift id="116" role="driver">
    <leg train="4037" prepare="120"/>
    <leg train="4038" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4041" prepare="120"/>
    <leg train="4042" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4045" prepare="120"/>
    <leg train="4046" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4049" prepare="120"/>
    <leg train="4050" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4053" prepare="120"/>
    <leg train="4054" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="2059" prepare="120"/>
    <leg train="2060" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="5033" prepare="120"/>
    <leg train="5034"/>
  </shift>
  <shift id="117" role="driver">
    <leg train="5019" prepare="120"/>
    <leg train="5020" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3021" prepare="120"/>
    <leg train="3022" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="1025" prepare="120"/>
    <leg train="1026"/>
  </shift>
  <shift id="118" role="driver">
    <leg train="1019" prepare="120"/>
    <leg train="1020" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="2045" prepare="120"/>
    <leg train="2046"/>
    <leg train="2051"/>
    <leg train="2052" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="3029" prepare="120"/>
    <leg train="3030" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="1033" prepare="120"/>
    <leg train="1034"/>
  </shift>
  <shift id="119" role="driver">
    <leg train="2037" prepare="120"/>
    <leg train="2038"/>
    <leg train="2043"/>
    <leg train="2044" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="5025" prepare="120"/>
    <leg train="5026" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4057" prepare="120"/>
    <leg train="4058" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4061" prepare="120"/>
    <leg train="4062" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4065" prepare="120"/>
    <leg train="4066" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4069" prepare="120"/>
    <leg train="4070"/>
  </shift>
  <shift id="120" role="driver">
    <leg train="3019" prepare="120"/>
    <leg train="3020" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="1023" prepare="120"/>
    <leg train="1024" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="2053" prepare="120"/>
    <leg train="2054"/>
  </shift>
  <shift id="121" role="driver">
    <leg train="2039" prepare="120"/>
    <leg train="2040" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="5023" prepare="120"/>
    <leg train="5024" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3025" prepare="120"/>
    <leg train="3026" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="6029" prepare="120"/>
    <leg train="6030" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6031" prepare="120"/>
    <leg train="6032" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6033" prepare="120"/>
    <leg train="6034"/>
  </shift>
  <shift id="122" role="driver">
    <leg train="6019" prepare="120"/>
    <leg train="6020" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6021" prepare="120"/>
    <leg train="6022" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6023" prepare="120"/>
    <leg train="6024" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6025" prepare="120"/>
    <leg train="6026" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="6027" prepare="120"/>
    <leg train="6028"/>
  </shift>
  <shift id="123" role="driver">
    <leg train="1021" prepare="120"/>
    <leg train="1022" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="2049" prepare="120"/>
    <leg train="2050" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3027" prepare="120"/>
    <leg train="3028"/>
  </shift>
  <shift id="124" role="driver">
    <leg train="2041" prepare="120"/>
    <leg train="2042"/>
    <leg train="2047"/>
    <leg train="2048" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="5027" prepare="120"/>
    <leg train="5028" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="2061" prepare="120"/>
    <leg train="2062"/>
    <leg train="2067"/>
    <leg train="2068"/>
  </shift>
  <shift id="125" role="driver">
    <leg train="1027" prepare="120"/>
    <leg train="1028"/>
    <leg train="1031"/>
    <leg train="1032" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4073" prepare="120"/>
    <leg train="4074"/>
  </shift>
  <shift id="126" role="driver">
    <leg train="4055" prepare="120"/>
    <leg train="4056" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4059" prepare="120"/>
    <leg train="4060" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4063" prepare="120"/>
    <leg train="4064" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4067" prepare="120"/>
    <leg train="4068" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="4071" prepare="120"/>
    <leg train="4072"/>
  </shift>
  <shift id="127" role="driver">
    <leg train="2055" prepare="120"/>
    <leg train="2056" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="5031" prepare="120"/>
    <leg train="5032" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3033" prepare="120"/>
    <leg train="3034" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4075" prepare="120"/>
    <leg train="4076"/>
  </shift>
  <shift id="128" role="driver">
    <leg train="5029" prepare="120"/>
    <leg train="5030" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="3031" prepare="120"/>
    <leg train="3032" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="2069" prepare="120"/>
    <leg train="2070"/>
  </shift>
  <shift id="129" role="driver">
    <leg train="1029" prepare="120"/>
    <leg train="1030" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="2065" prepare="120"/>
    <leg train="2066"/>
    <leg train="2071"/>
    <leg train="2072"/>
  </shift>
  <shift id="130" role="driver">
    <leg train="2057" prepare="120"/>
    <leg train="2058"/>
    <leg train="2063"/>
    <leg train="2064" finish="60"/>
    <task kind="walk" duration="120"/>
    <leg train="1035" prepare="120"/>
    <leg train="1036"/>
  </shift>
</shifts>
