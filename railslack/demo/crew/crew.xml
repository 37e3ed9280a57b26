<?xml version="1.0" encoding="UTF-8"?>
<shifts version="1">
  <shift id="101" role="driver">
    <leg train="4001" prepare="120"/>
    <leg train="4002"/>
    <leg train="4007"/>
    <leg train="4008"/>
    <leg train="4013"/>
    <leg train="4014" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="2019" prepare="120"/>
    <leg train="2020"/>
    <leg train="2025"/>
    <leg train="2026"/>
    <leg train="2031"/>
    <leg train="2032"/>
  </shift>
  <shift id="102" role="driver">
    <leg train="5001" prepare="120"/>
    <leg train="5002"/>
    <leg train="5005"/>
    <leg train="5006" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4019" prepare="120"/>
    <leg train="4020"/>
    <leg train="4025"/>
    <leg train="4026"/>
    <leg train="4031"/>
    <leg train="4032"/>
  </shift>
  <shift id="103" role="driver">
    <leg train="1001" prepare="120"/>
    <leg train="1002"/>
    <leg train="1005"/>
    <leg train="1006" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="3009" prepare="120"/>
    <leg train="3010"/>
    <leg train="3013"/>
    <leg train="3014"/>
  </shift>
  <shift id="104" role="driver">
    <leg train="2001" prepare="120"/>
    <leg train="2002"/>
    <leg train="2007"/>
    <leg train="2008"/>
    <leg train="2013"/>
    <leg train="2014"/>
  </shift>
  <shift id="105" role="driver">
    <leg train="4003" prepare="120"/>
    <leg train="4004"/>
    <leg train="4009"/>
    <leg train="4010"/>
    <leg train="4015"/>
    <leg train="4016" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="2021" prepare="120"/>
    <leg train="2022"/>
    <leg train="2027"/>
    <leg train="2028"/>
    <leg train="2033"/>
    <leg train="2034"/>
  </shift>
  <shift id="106" role="driver">
    <leg train="3001" prepare="120"/>
    <leg train="3002"/>
    <leg train="3005"/>
    <leg train="3006" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4021" prepare="120"/>
    <leg train="4022"/>
    <leg train="4027"/>
    <leg train="4028"/>
    <leg train="4033"/>
    <leg train="4034"/>
  </shift>
  <shift id="107" role="driver">
    <leg train="2003" prepare="120"/>
    <leg train="2004"/>
    <leg train="2009"/>
    <leg train="2010"/>
    <leg train="2015"/>
    <leg train="2016"/>
  </shift>
  <shift id="108" role="driver">
    <leg train="6001" prepare="120"/>
    <leg train="6002"/>
    <leg train="6005"/>
    <leg train="6006"/>
    <leg train="6009"/>
    <leg train="6010" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="6013" prepare="120"/>
    <leg train="6014"/>
    <leg train="6017"/>
    <leg train="6018"/>
  </shift>
  <shift id="109" role="driver">
    <leg train="4005" prepare="120"/>
    <leg train="4006"/>
    <leg train="4011"/>
    <leg train="4012"/>
    <leg train="4017"/>
    <leg train="4018" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="2023" prepare="120"/>
    <leg train="2024"/>
    <leg train="2029"/>
    <leg train="2030"/>
    <leg train="2035"/>
    <leg train="2036"/>
  </shift>
  <shift id="110" role="driver">
    <leg train="5003" prepare="120"/>
    <leg train="5004"/>
    <leg train="5007"/>
    <leg train="5008" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4023" prepare="120"/>
    <leg train="4024"/>
    <leg train="4029"/>
    <leg train="4030"/>
    <leg train="4035"/>
    <leg train="4036"/>
  </shift>
  <shift id="111" role="driver">
    <leg train="1003" prepare="120"/>
    <leg train="1004"/>
    <leg train="1007"/>
    <leg train="1008" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="3011" prepare="120"/>
    <leg train="3012"/>
    <leg train="3015"/>
    <leg train="3016"/>
  </shift>
  <shift id="112" role="driver">
    <leg train="2005" prepare="120"/>
    <leg train="2006"/>
    <leg train="2011"/>
    <leg train="2012"/>
    <leg train="2017"/>
    <leg train="2018" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="5017" prepare="120"/>
    <leg train="5018"/>
  </shift>
  <shift id="113" role="driver">
    <leg train="3003" prepare="120"/>
    <leg train="3004"/>
    <leg train="3007"/>
    <leg train="3008" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="1017" prepare="120"/>
    <leg train="1018"/>
  </shift>
  <shift id="114" role="driver">
    <leg train="6003" prepare="120"/>
    <leg train="6004"/>
    <leg train="6007"/>
    <leg train="6008"/>
    <leg train="6011"/>
    <leg train="6012" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="6015" prepare="120"/>
    <leg train="6016"/>
    <leg train="6019"/>
    <leg train="6020"/>
  </shift>
  <shift id="115" role="driver">
    <leg train="5009" prepare="120"/>
    <leg train="5010"/>
    <leg train="5013"/>
    <leg train="5014" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4037" prepare="120"/>
    <leg train="4038"/>
    <leg train="4043"/>
    <leg train="4044"/>
    <leg train="4049"/>
    <leg train="4050"/>
  </shift>
  <shift id="116" role="driver">
    <leg train="1009" prepare="120"/>
    <leg train="1010"/>
    <leg train="1013"/>
    <leg train="1014" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="3017" prepare="120"/>
    <leg train="3018"/>
    <leg train="3021"/>
    <leg train="3022"/>
  </shift>
  <shift id="117" role="driver">
    <leg train="5011" prepare="120"/>
    <leg train="5012"/>
    <leg train="5015"/>
    <leg train="5016" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4039" prepare="120"/>
    <leg train="4040"/>
    <leg train="4045"/>
    <leg train="4046"/>
    <leg train="4051"/>
    <leg train="4052"/>
  </shift>
  <shift id="118" role="driver">
    <leg train="1011" prepare="120"/>
    <leg train="1012"/>
    <leg train="1015"/>
    <leg train="1016" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="3019" prepare="120"/>
    <leg train="3020"/>
    <leg train="3023"/>
    <leg train="3024"/>
  </shift>
  <shift id="119" role="driver">
    <leg train="5019" prepare="120"/>
    <leg train="5020"/>
    <leg train="5023"/>
    <leg train="5024" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4055" prepare="120"/>
    <leg train="4056"/>
    <leg train="4061"/>
    <leg train="4062"/>
    <leg train="4067"/>
    <leg train="4068"/>
  </shift>
  <shift id="120" role="driver">
    <leg train="1019" prepare="120"/>
    <leg train="1020"/>
    <leg train="1023"/>
    <leg train="1024" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="3027" prepare="120"/>
    <leg train="3028"/>
    <leg train="3031"/>
    <leg train="3032"/>
  </shift>
  <shift id="121" role="driver">
    <leg train="2037" prepare="120"/>
    <leg train="2038"/>
    <leg train="2043"/>
    <leg train="2044"/>
    <leg train="2049"/>
    <leg train="2050"/>
  </shift>
  <shift id="122" role="driver">
    <leg train="2039" prepare="120"/>
    <leg train="2040"/>
    <leg train="2045"/>
    <leg train="2046"/>
    <leg train="2051"/>
    <leg train="2052"/>
  </shift>
  <shift id="123" role="driver">
    <leg train="4041" prepare="120"/>
    <leg train="4042"/>
    <leg train="4047"/>
    <leg train="4048"/>
    <leg train="4053"/>
    <leg train="4054" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="2059" prepare="120"/>
    <leg train="2060"/>
    <leg train="2065"/>
    <leg train="2066"/>
    <leg train="2071"/>
    <leg train="2072"/>
  </shift>
  <shift id="124" role="driver">
    <leg train="5021" prepare="120"/>
    <leg train="5022"/>
    <leg train="5025"/>
    <leg train="5026" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4059" prepare="120"/>
    <leg train="4060"/>
    <leg train="4065"/>
    <leg train="4066"/>
    <leg train="4071"/>
    <leg train="4072"/>
  </shift>
  <shift id="125" role="driver">
    <leg train="1021" prepare="120"/>
    <leg train="1022"/>
    <leg train="1025"/>
    <leg train="1026" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="1035" prepare="120"/>
    <leg train="1036"/>
  </shift>
  <shift id="126" role="driver">
    <leg train="2041" prepare="120"/>
    <leg train="2042"/>
    <leg train="2047"/>
    <leg train="2048"/>
    <leg train="2053"/>
    <leg train="2054" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="6033" prepare="120"/>
    <leg train="6034"/>
  </shift>
  <shift id="127" role="driver">
    <leg train="6021" prepare="120"/>
    <leg train="6022" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="3025" prepare="120"/>
    <leg train="3026"/>
    <leg train="3029"/>
    <leg train="3030"/>
  </shift>
  <shift id="128" role="driver">
    <leg train="6023" prepare="120"/>
    <leg train="6024" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="2055" prepare="120"/>
    <leg train="2056"/>
    <leg train="2061"/>
    <leg train="2062"/>
    <leg train="2067"/>
    <leg train="2068"/>
  </shift>
  <shift id="129" role="driver">
    <leg train="6025" prepare="120"/>
    <leg train="6026"/>
    <leg train="6029"/>
    <leg train="6030" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="3033" prepare="120"/>
    <leg train="3034"/>
  </shift>
  <shift id="130" role="driver">
    <leg train="5027" prepare="120"/>
    <leg train="5028"/>
    <leg train="5031"/>
    <leg train="5032"/>
  </shift>
  <shift id="131" role="driver">
    <leg train="1027" prepare="120"/>
    <leg train="1028"/>
    <leg train="1031"/>
    <leg train="1032" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4073" prepare="120"/>
    <leg train="4074"/>
  </shift>
  <shift id="132" role="driver">
    <leg train="6027" prepare="120"/>
    <leg train="6028"/>
    <leg train="6031"/>
    <leg train="6032"/>
  </shift>
  <shift id="133" role="driver">
    <leg train="4057" prepare="120"/>
    <leg train="4058"/>
    <leg train="4063"/>
    <leg train="4064"/>
    <leg train="4069"/>
    <leg train="4070"/>
  </shift>
  <shift id="134" role="driver">
    <leg train="5029" prepare="120"/>
    <leg train="5030"/>
    <leg train="5033"/>
    <leg train="5034" finish="60"/>
    <task kind="break" duration="1800"/>
    <leg train="4075" prepare="120"/>
    <leg train="4076"/>
  </shift>
  <shift id="135" role="driver">
    <leg train="1029" prepare="120"/>
    <leg train="1030"/>
    <leg train="1033"/>
    <leg train="1034"/>
  </shift>
  <shift id="136" role="driver">
    <leg train="2057" prepare="120"/>
    <leg train="2058"/>
    <leg train="2063"/>
    <leg train="2064"/>
    <leg train="2069"/>
    <leg train="2070"/>
  </shift>
</shifts>
