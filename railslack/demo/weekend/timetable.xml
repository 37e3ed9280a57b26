<?xml version="1.0" encoding="UTF-8"?>
<timetable version="1">
  <train number="1001" category="RE" line="RE 1" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="05:05"/>
    <stop station="Brennet" arrival="05:16" departure="05:17"/>
    <stop station="Corfeld" arrival="05:29" departure="05:31"/>
    <stop station="Dunmere" arrival="05:40" departure="05:41"/>
    <stop station="Eastholt" arrival="05:51"/>
  </train>
  <train number="1002" category="RE" line="RE 1" validFrom="2027-03-01" days="11111001111100">
    <stop station="Eastholt" departure="05:59"/>
    <stop station="Dunmere" arrival="06:09" departure="06:10"/>
    <stop station="Corfeld" arrival="06:19" departure="06:21"/>
    <stop station="Brennet" arrival="06:33" departure="06:34"/>
    <stop station="Aldwick" arrival="06:45"/>
  </train>
  <train number="1003" category="RE" line="RE 1" validFrom="2027-03-01" days="11111101111110">
    <stop station="Aldwick" departure="06:05"/>
    <stop station="Brennet" arrival="06:16" departure="06:17"/>
    <stop station="Corfeld" arrival="06:29" departure="06:31"/>
    <stop station="Dunmere" arrival="06:40" departure="06:41"/>
    <stop station="Eastholt" arrival="06:51"/>
  </train>
  <train number="1004" category="RE" line="RE 1" validFrom="2027-03-01" days="11111101111110">
    <stop station="Eastholt" departure="06:59"/>
    <stop station="Dunmere" arrival="07:09" departure="07:10"/>
    <stop station="Corfeld" arrival="07:19" departure="07:21"/>
    <stop station="Brennet" arrival="07:33" departure="07:34"/>
    <stop station="Aldwick" arrival="07:45"/>
  </train>
  <train number="1005" category="RE" line="RE 1" validFrom="2027-03-01" days="11111101111110">
    <stop station="Aldwick" departure="07:05"/>
    <stop station="Brennet" arrival="07:16" departure="07:17"/>
    <stop station="Corfeld" arrival="07:29" departure="07:31"/>
    <stop station="Dunmere" arrival="07:40" departure="07:41"/>
    <stop station="Eastholt" arrival="07:51"/>
  </train>
  <train number="1006" category="RE" line="RE 1" validFrom="2027-03-01" days="11111101111110">
    <stop station="Eastholt" departure="07:59"/>
    <stop station="Dunmere" arrival="08:09" departure="08:10"/>
    <stop station="Corfeld" arrival="08:19" departure="08:21"/>
    <stop station="Brennet" arrival="08:33" departure="08:34"/>
    <stop station="Aldwick" arrival="08:45"/>
  </train>
  <train number="1007" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="08:05"/>
    <stop station="Brennet" arrival="08:16" departure="08:17"/>
    <stop station="Corfeld" arrival="08:29" departure="08:31"/>
    <stop station="Dunmere" arrival="08:40" departure="08:41"/>
    <stop station="Eastholt" arrival="08:51"/>
  </train>
  <train number="1008" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="08:59"/>
    <stop station="Dunmere" arrival="09:09" departure="09:10"/>
    <stop station="Corfeld" arrival="09:19" departure="09:21"/>
    <stop station="Brennet" arrival="09:33" departure="09:34"/>
    <stop station="Aldwick" arrival="09:45"/>
  </train>
  <train number="1009" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="09:05"/>
    <stop station="Brennet" arrival="09:16" departure="09:17"/>
    <stop station="Corfeld" arrival="09:29" departure="09:31"/>
    <stop station="Dunmere" arrival="09:40" departure="09:41"/>
    <stop station="Eastholt" arrival="09:51"/>
  </train>
  <train number="1010" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="09:59"/>
    <stop station="Dunmere" arrival="10:09" departure="10:10"/>
    <stop station="Corfeld" arrival="10:19" departure="10:21"/>
    <stop station="Brennet" arrival="10:33" departure="10:34"/>
    <stop station="Aldwick" arrival="10:45"/>
  </train>
  <train number="1011" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="10:05"/>
    <stop station="Brennet" arrival="10:16" departure="10:17"/>
    <stop station="Corfeld" arrival="10:29" departure="10:31"/>
    <stop station="Dunmere" arrival="10:40" departure="10:41"/>
    <stop station="Eastholt" arrival="10:51"/>
  </train>
  <train number="1012" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="10:59"/>
    <stop station="Dunmere" arrival="11:09" departure="11:10"/>
    <stop station="Corfeld" arrival="11:19" departure="11:21"/>
    <stop station="Brennet" arrival="11:33" departure="11:34"/>
    <stop station="Aldwick" arrival="11:45"/>
  </train>
  <train number="1013" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="11:05"/>
    <stop station="Brennet" arrival="11:16" departure="11:17"/>
    <stop station="Corfeld" arrival="11:29" departure="11:31"/>
    <stop station="Dunmere" arrival="11:40" departure="11:41"/>
    <stop station="Eastholt" arrival="11:51"/>
  </train>
  <train number="1014" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="11:59"/>
    <stop station="Dunmere" arrival="12:09" departure="12:10"/>
    <stop station="Corfeld" arrival="12:19" departure="12:21"/>
    <stop station="Brennet" arrival="12:33" departure="12:34"/>
    <stop station="Aldwick" arrival="12:45"/>
  </train>
  <train number="1015" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="12:05"/>
    <stop station="Brennet" arrival="12:16" departure="12:17"/>
    <stop station="Corfeld" arrival="12:29" departure="12:31"/>
    <stop station="Dunmere" arrival="12:40" departure="12:41"/>
    <stop station="Eastholt" arrival="12:51"/>
  </train>
  <train number="1016" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="12:59"/>
    <stop station="Dunmere" arrival="13:09" departure="13:10"/>
    <stop station="Corfeld" arrival="13:19" departure="13:21"/>
    <stop station="Brennet" arrival="13:33" departure="13:34"/>
    <stop station="Aldwick" arrival="13:45"/>
  </train>
  <train number="1017" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="13:05"/>
    <stop station="Brennet" arrival="13:16" departure="13:17"/>
    <stop station="Corfeld" arrival="13:29" departure="13:31"/>
    <stop station="Dunmere" arrival="13:40" departure="13:41"/>
    <stop station="Eastholt" arrival="13:51"/>
  </train>
  <train number="1018" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="13:59"/>
    <stop station="Dunmere" arrival="14:09" departure="14:10"/>
    <stop station="Corfeld" arrival="14:19" departure="14:21"/>
    <stop station="Brennet" arrival="14:33" departure="14:34"/>
    <stop station="Aldwick" arrival="14:45"/>
  </train>
  <train number="1019" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="14:05"/>
    <stop station="Brennet" arrival="14:16" departure="14:17"/>
    <stop station="Corfeld" arrival="14:29" departure="14:31"/>
    <stop station="Dunmere" arrival="14:40" departure="14:41"/>
    <stop station="Eastholt" arrival="14:51"/>
  </train>
  <train number="1020" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="14:59"/>
    <stop station="Dunmere" arrival="15:09" departure="15:10"/>
    <stop station="Corfeld" arrival="15:19" departure="15:21"/>
    <stop station="Brennet" arrival="15:33" departure="15:34"/>
    <stop station="Aldwick" arrival="15:45"/>
  </train>
  <train number="1021" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="15:05"/>
    <stop station="Brennet" arrival="15:16" departure="15:17"/>
    <stop station="Corfeld" arrival="15:29" departure="15:31"/>
    <stop station="Dunmere" arrival="15:40" departure="15:41"/>
    <stop station="Eastholt" arrival="15:51"/>
  </train>
  <train number="1022" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="15:59"/>
    <stop station="Dunmere" arrival="16:09" departure="16:10"/>
    <stop station="Corfeld" arrival="16:19" departure="16:21"/>
    <stop station="Brennet" arrival="16:33" departure="16:34"/>
    <stop station="Aldwick" arrival="16:45"/>
  </train>
  <train number="1023" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="16:05"/>
    <stop station="Brennet" arrival="16:16" departure="16:17"/>
    <stop station="Corfeld" arrival="16:29" departure="16:31"/>
    <stop station="Dunmere" arrival="16:40" departure="16:41"/>
    <stop station="Eastholt" arrival="16:51"/>
  </train>
  <train number="1024" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="16:59"/>
    <stop station="Dunmere" arrival="17:09" departure="17:10"/>
    <stop station="Corfeld" arrival="17:19" departure="17:21"/>
    <stop station="Brennet" arrival="17:33" departure="17:34"/>
    <stop station="Aldwick" arrival="17:45"/>
  </train>
  <train number="1025" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="17:05"/>
    <stop station="Brennet" arrival="17:16" departure="17:17"/>
    <stop station="Corfeld" arrival="17:29" departure="17:31"/>
    <stop station="Dunmere" arrival="17:40" departure="17:41"/>
    <stop station="Eastholt" arrival="17:51"/>
  </train>
  <train number="1026" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="17:59"/>
    <stop station="Dunmere" arrival="18:09" departure="18:10"/>
    <stop station="Corfeld" arrival="18:19" departure="18:21"/>
    <stop station="Brennet" arrival="18:33" departure="18:34"/>
    <stop station="Aldwick" arrival="18:45"/>
  </train>
  <train number="1027" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="18:05"/>
    <stop station="Brennet" arrival="18:16" departure="18:17"/>
    <stop station="Corfeld" arrival="18:29" departure="18:31"/>
    <stop station="Dunmere" arrival="18:40" departure="18:41"/>
    <stop station="Eastholt" arrival="18:51"/>
  </train>
  <train number="1028" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="18:59"/>
    <stop station="Dunmere" arrival="19:09" departure="19:10"/>
    <stop station="Corfeld" arrival="19:19" departure="19:21"/>
    <stop station="Brennet" arrival="19:33" departure="19:34"/>
    <stop station="Aldwick" arrival="19:45"/>
  </train>
  <train number="1029" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="19:05"/>
    <stop station="Brennet" arrival="19:16" departure="19:17"/>
    <stop station="Corfeld" arrival="19:29" departure="19:31"/>
    <stop station="Dunmere" arrival="19:40" departure="19:41"/>
    <stop station="Eastholt" arrival="19:51"/>
  </train>
  <train number="1030" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="19:59"/>
    <stop station="Dunmere" arrival="20:09" departure="20:10"/>
    <stop station="Corfeld" arrival="20:19" departure="20:21"/>
    <stop station="Brennet" arrival="20:33" departure="20:34"/>
    <stop station="Aldwick" arrival="20:45"/>
  </train>
  <train number="1031" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="20:05"/>
    <stop station="Brennet" arrival="20:16" departure="20:17"/>
    <stop station="Corfeld" arrival="20:29" departure="20:31"/>
    <stop station="Dunmere" arrival="20:40" departure="20:41"/>
    <stop station="Eastholt" arrival="20:51"/>
  </train>
  <train number="1032" category="RE" line="RE 1" validFrom="2027-03-01" days="11111111111111">
    <stop station="Eastholt" departure="20:59"/>
    <stop station="Dunmere" arrival="21:09" departure="21:10"/>
    <stop station="Corfeld" arrival="21:19" departure="21:21"/>
    <stop station="Brennet" arrival="21:33" departure="21:34"/>
    <stop station="Aldwick" arrival="21:45"/>
  </train>
  <train number="1033" category="RE" line="RE 1" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="21:05"/>
    <stop station="Brennet" arrival="21:16" departure="21:17"/>
    <stop station="Corfeld" arrival="21:29" departure="21:31"/>
    <stop station="Dunmere" arrival="21:40" departure="21:41"/>
    <stop station="Eastholt" arrival="21:51"/>
  </train>
  <train number="1034" category="RE" line="RE 1" validFrom="2027-03-01" days="11111001111100">
    <stop station="Eastholt" departure="21:59"/>
    <stop station="Dunmere" arrival="22:09" departure="22:10"/>
    <stop station="Corfeld" arrival="22:19" departure="22:21"/>
    <stop station="Brennet" arrival="22:33" departure="22:34"/>
    <stop station="Aldwick" arrival="22:45"/>
  </train>
  <train number="1035" category="RE" line="RE 1" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="22:05"/>
    <stop station="Brennet" arrival="22:16" departure="22:17"/>
    <stop station="Corfeld" arrival="22:29" departure="22:31"/>
    <stop station="Dunmere" arrival="22:40" departure="22:41"/>
    <stop station="Eastholt" arrival="22:51"/>
  </train>
  <train number="1036" category="RE" line="RE 1" validFrom="2027-03-01" days="11111001111100">
    <stop station="Eastholt" departure="22:59"/>
    <stop station="Dunmere" arrival="23:09" departure="23:10"/>
    <stop station="Corfeld" arrival="23:19" departure="23:21"/>
    <stop station="Brennet" arrival="23:33" departure="23:34"/>
    <stop station="Aldwick" arrival="23:45"/>
  </train>
  <train number="2001" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="05:11"/>
    <stop station="Linden" arrival="05:15" departure="05:16"/>
    <stop station="Marsh End" arrival="05:20" departure="05:21"/>
    <stop station="Brennet" arrival="05:26" departure="05:27"/>
    <stop station="Norrow" arrival="05:33" departure="05:34"/>
    <stop station="Oakley" arrival="05:39" departure="05:40"/>
    <stop station="Corfeld" arrival="05:44"/>
  </train>
  <train number="2002" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="05:51"/>
    <stop station="Oakley" arrival="05:55" departure="05:56"/>
    <stop station="Norrow" arrival="06:01" departure="06:02"/>
    <stop station="Brennet" arrival="06:08" departure="06:09"/>
    <stop station="Marsh End" arrival="06:14" departure="06:15"/>
    <stop station="Linden" arrival="06:19" departure="06:20"/>
    <stop station="Aldwick" arrival="06:24"/>
  </train>
  <train number="2003" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="05:41"/>
    <stop station="Linden" arrival="05:45" departure="05:46"/>
    <stop station="Marsh End" arrival="05:50" departure="05:51"/>
    <stop station="Brennet" arrival="05:56" departure="05:57"/>
    <stop station="Norrow" arrival="06:03" departure="06:04"/>
    <stop station="Oakley" arrival="06:09" departure="06:10"/>
    <stop station="Corfeld" arrival="06:14"/>
  </train>
  <train number="2004" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="06:21"/>
    <stop station="Oakley" arrival="06:25" departure="06:26"/>
    <stop station="Norrow" arrival="06:31" departure="06:32"/>
    <stop station="Brennet" arrival="06:38" departure="06:39"/>
    <stop station="Marsh End" arrival="06:44" departure="06:45"/>
    <stop station="Linden" arrival="06:49" departure="06:50"/>
    <stop station="Aldwick" arrival="06:54"/>
  </train>
  <train number="2005" category="RB" line="RB 2" validFrom="2027-03-01" days="11111101111110">
    <stop station="Aldwick" departure="06:11"/>
    <stop station="Linden" arrival="06:15" departure="06:16"/>
    <stop station="Marsh End" arrival="06:20" departure="06:21"/>
    <stop station="Brennet" arrival="06:26" departure="06:27"/>
    <stop station="Norrow" arrival="06:33" departure="06:34"/>
    <stop station="Oakley" arrival="06:39" departure="06:40"/>
    <stop station="Corfeld" arrival="06:44"/>
  </train>
  <train number="2006" category="RB" line="RB 2" validFrom="2027-03-01" days="11111101111110">
    <stop station="Corfeld" departure="06:51"/>
    <stop station="Oakley" arrival="06:55" departure="06:56"/>
    <stop station="Norrow" arrival="07:01" departure="07:02"/>
    <stop station="Brennet" arrival="07:08" departure="07:09"/>
    <stop station="Marsh End" arrival="07:14" departure="07:15"/>
    <stop station="Linden" arrival="07:19" departure="07:20"/>
    <stop station="Aldwick" arrival="07:24"/>
  </train>
  <train number="2007" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="06:41"/>
    <stop station="Linden" arrival="06:45" departure="06:46"/>
    <stop station="Marsh End" arrival="06:50" departure="06:51"/>
    <stop station="Brennet" arrival="06:56" departure="06:57"/>
    <stop station="Norrow" arrival="07:03" departure="07:04"/>
    <stop station="Oakley" arrival="07:09" departure="07:10"/>
    <stop station="Corfeld" arrival="07:14"/>
  </train>
  <train number="2008" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="07:21"/>
    <stop station="Oakley" arrival="07:25" departure="07:26"/>
    <stop station="Norrow" arrival="07:31" departure="07:32"/>
    <stop station="Brennet" arrival="07:38" departure="07:39"/>
    <stop station="Marsh End" arrival="07:44" departure="07:45"/>
    <stop station="Linden" arrival="07:49" departure="07:50"/>
    <stop station="Aldwick" arrival="07:54"/>
  </train>
  <train number="2009" category="RB" line="RB 2" validFrom="2027-03-01" days="11111101111110">
    <stop station="Aldwick" departure="07:11"/>
    <stop station="Linden" arrival="07:15" departure="07:16"/>
    <stop station="Marsh End" arrival="07:20" departure="07:21"/>
    <stop station="Brennet" arrival="07:26" departure="07:27"/>
    <stop station="Norrow" arrival="07:33" departure="07:34"/>
    <stop station="Oakley" arrival="07:39" departure="07:40"/>
    <stop station="Corfeld" arrival="07:44"/>
  </train>
  <train number="2010" category="RB" line="RB 2" validFrom="2027-03-01" days="11111101111110">
    <stop station="Corfeld" departure="07:51"/>
    <stop station="Oakley" arrival="07:55" departure="07:56"/>
    <stop station="Norrow" arrival="08:01" departure="08:02"/>
    <stop station="Brennet" arrival="08:08" departure="08:09"/>
    <stop station="Marsh End" arrival="08:14" departure="08:15"/>
    <stop station="Linden" arrival="08:19" departure="08:20"/>
    <stop station="Aldwick" arrival="08:24"/>
  </train>
  <train number="2011" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="07:41"/>
    <stop station="Linden" arrival="07:45" departure="07:46"/>
    <stop station="Marsh End" arrival="07:50" departure="07:51"/>
    <stop station="Brennet" arrival="07:56" departure="07:57"/>
    <stop station="Norrow" arrival="08:03" departure="08:04"/>
    <stop station="Oakley" arrival="08:09" departure="08:10"/>
    <stop station="Corfeld" arrival="08:14"/>
  </train>
  <train number="2012" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="08:21"/>
    <stop station="Oakley" arrival="08:25" departure="08:26"/>
    <stop station="Norrow" arrival="08:31" departure="08:32"/>
    <stop station="Brennet" arrival="08:38" departure="08:39"/>
    <stop station="Marsh End" arrival="08:44" departure="08:45"/>
    <stop station="Linden" arrival="08:49" departure="08:50"/>
    <stop station="Aldwick" arrival="08:54"/>
  </train>
  <train number="2013" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="08:11"/>
    <stop station="Linden" arrival="08:15" departure="08:16"/>
    <stop station="Marsh End" arrival="08:20" departure="08:21"/>
    <stop station="Brennet" arrival="08:26" departure="08:27"/>
    <stop station="Norrow" arrival="08:33" departure="08:34"/>
    <stop station="Oakley" arrival="08:39" departure="08:40"/>
    <stop station="Corfeld" arrival="08:44"/>
  </train>
  <train number="2014" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="08:51"/>
    <stop station="Oakley" arrival="08:55" departure="08:56"/>
    <stop station="Norrow" arrival="09:01" departure="09:02"/>
    <stop station="Brennet" arrival="09:08" departure="09:09"/>
    <stop station="Marsh End" arrival="09:14" departure="09:15"/>
    <stop station="Linden" arrival="09:19" departure="09:20"/>
    <stop station="Aldwick" arrival="09:24"/>
  </train>
  <train number="2015" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="08:41"/>
    <stop station="Linden" arrival="08:45" departure="08:46"/>
    <stop station="Marsh End" arrival="08:50" departure="08:51"/>
    <stop station="Brennet" arrival="08:56" departure="08:57"/>
    <stop station="Norrow" arrival="09:03" departure="09:04"/>
    <stop station="Oakley" arrival="09:09" departure="09:10"/>
    <stop station="Corfeld" arrival="09:14"/>
  </train>
  <train number="2016" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="09:21"/>
    <stop station="Oakley" arrival="09:25" departure="09:26"/>
    <stop station="Norrow" arrival="09:31" departure="09:32"/>
    <stop station="Brennet" arrival="09:38" departure="09:39"/>
    <stop station="Marsh End" arrival="09:44" departure="09:45"/>
    <stop station="Linden" arrival="09:49" departure="09:50"/>
    <stop station="Aldwick" arrival="09:54"/>
  </train>
  <train number="2017" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="09:11"/>
    <stop station="Linden" arrival="09:15" departure="09:16"/>
    <stop station="Marsh End" arrival="09:20" departure="09:21"/>
    <stop station="Brennet" arrival="09:26" departure="09:27"/>
    <stop station="Norrow" arrival="09:33" departure="09:34"/>
    <stop station="Oakley" arrival="09:39" departure="09:40"/>
    <stop station="Corfeld" arrival="09:44"/>
  </train>
  <train number="2018" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="09:51"/>
    <stop station="Oakley" arrival="09:55" departure="09:56"/>
    <stop station="Norrow" arrival="10:01" departure="10:02"/>
    <stop station="Brennet" arrival="10:08" departure="10:09"/>
    <stop station="Marsh End" arrival="10:14" departure="10:15"/>
    <stop station="Linden" arrival="10:19" departure="10:20"/>
    <stop station="Aldwick" arrival="10:24"/>
  </train>
  <train number="2019" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="09:41"/>
    <stop station="Linden" arrival="09:45" departure="09:46"/>
    <stop station="Marsh End" arrival="09:50" departure="09:51"/>
    <stop station="Brennet" arrival="09:56" departure="09:57"/>
    <stop station="Norrow" arrival="10:03" departure="10:04"/>
    <stop station="Oakley" arrival="10:09" departure="10:10"/>
    <stop station="Corfeld" arrival="10:14"/>
  </train>
  <train number="2020" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="10:21"/>
    <stop station="Oakley" arrival="10:25" departure="10:26"/>
    <stop station="Norrow" arrival="10:31" departure="10:32"/>
    <stop station="Brennet" arrival="10:38" departure="10:39"/>
    <stop station="Marsh End" arrival="10:44" departure="10:45"/>
    <stop station="Linden" arrival="10:49" departure="10:50"/>
    <stop station="Aldwick" arrival="10:54"/>
  </train>
  <train number="2021" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="10:11"/>
    <stop station="Linden" arrival="10:15" departure="10:16"/>
    <stop station="Marsh End" arrival="10:20" departure="10:21"/>
    <stop station="Brennet" arrival="10:26" departure="10:27"/>
    <stop station="Norrow" arrival="10:33" departure="10:34"/>
    <stop station="Oakley" arrival="10:39" departure="10:40"/>
    <stop station="Corfeld" arrival="10:44"/>
  </train>
  <train number="2022" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="10:51"/>
    <stop station="Oakley" arrival="10:55" departure="10:56"/>
    <stop station="Norrow" arrival="11:01" departure="11:02"/>
    <stop station="Brennet" arrival="11:08" departure="11:09"/>
    <stop station="Marsh End" arrival="11:14" departure="11:15"/>
    <stop station="Linden" arrival="11:19" departure="11:20"/>
    <stop station="Aldwick" arrival="11:24"/>
  </train>
  <train number="2023" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="10:41"/>
    <stop station="Linden" arrival="10:45" departure="10:46"/>
    <stop station="Marsh End" arrival="10:50" departure="10:51"/>
    <stop station="Brennet" arrival="10:56" departure="10:57"/>
    <stop station="Norrow" arrival="11:03" departure="11:04"/>
    <stop station="Oakley" arrival="11:09" departure="11:10"/>
    <stop station="Corfeld" arrival="11:14"/>
  </train>
  <train number="2024" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="11:21"/>
    <stop station="Oakley" arrival="11:25" departure="11:26"/>
    <stop station="Norrow" arrival="11:31" departure="11:32"/>
    <stop station="Brennet" arrival="11:38" departure="11:39"/>
    <stop station="Marsh End" arrival="11:44" departure="11:45"/>
    <stop station="Linden" arrival="11:49" departure="11:50"/>
    <stop station="Aldwick" arrival="11:54"/>
  </train>
  <train number="2025" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="11:11"/>
    <stop station="Linden" arrival="11:15" departure="11:16"/>
    <stop station="Marsh End" arrival="11:20" departure="11:21"/>
    <stop station="Brennet" arrival="11:26" departure="11:27"/>
    <stop station="Norrow" arrival="11:33" departure="11:34"/>
    <stop station="Oakley" arrival="11:39" departure="11:40"/>
    <stop station="Corfeld" arrival="11:44"/>
  </train>
  <train number="2026" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="11:51"/>
    <stop station="Oakley" arrival="11:55" departure="11:56"/>
    <stop station="Norrow" arrival="12:01" departure="12:02"/>
    <stop station="Brennet" arrival="12:08" departure="12:09"/>
    <stop station="Marsh End" arrival="12:14" departure="12:15"/>
    <stop station="Linden" arrival="12:19" departure="12:20"/>
    <stop station="Aldwick" arrival="12:24"/>
  </train>
  <train number="2027" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="11:41"/>
    <stop station="Linden" arrival="11:45" departure="11:46"/>
    <stop station="Marsh End" arrival="11:50" departure="11:51"/>
    <stop station="Brennet" arrival="11:56" departure="11:57"/>
    <stop station="Norrow" arrival="12:03" departure="12:04"/>
    <stop station="Oakley" arrival="12:09" departure="12:10"/>
    <stop station="Corfeld" arrival="12:14"/>
  </train>
  <train number="2028" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="12:21"/>
    <stop station="Oakley" arrival="12:25" departure="12:26"/>
    <stop station="Norrow" arrival="12:31" departure="12:32"/>
    <stop station="Brennet" arrival="12:38" departure="12:39"/>
    <stop station="Marsh End" arrival="12:44" departure="12:45"/>
    <stop station="Linden" arrival="12:49" departure="12:50"/>
    <stop station="Aldwick" arrival="12:54"/>
  </train>
  <train number="2029" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="12:11"/>
    <stop station="Linden" arrival="12:15" departure="12:16"/>
    <stop station="Marsh End" arrival="12:20" departure="12:21"/>
    <stop station="Brennet" arrival="12:26" departure="12:27"/>
    <stop station="Norrow" arrival="12:33" departure="12:34"/>
    <stop station="Oakley" arrival="12:39" departure="12:40"/>
    <stop station="Corfeld" arrival="12:44"/>
  </train>
  <train number="2030" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="12:51"/>
    <stop station="Oakley" arrival="12:55" departure="12:56"/>
    <stop station="Norrow" arrival="13:01" departure="13:02"/>
    <stop station="Brennet" arrival="13:08" departure="13:09"/>
    <stop station="Marsh End" arrival="13:14" departure="13:15"/>
    <stop station="Linden" arrival="13:19" departure="13:20"/>
    <stop station="Aldwick" arrival="13:24"/>
  </train>
  <train number="2031" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="12:41"/>
    <stop station="Linden" arrival="12:45" departure="12:46"/>
    <stop station="Marsh End" arrival="12:50" departure="12:51"/>
    <stop station="Brennet" arrival="12:56" departure="12:57"/>
    <stop station="Norrow" arrival="13:03" departure="13:04"/>
    <stop station="Oakley" arrival="13:09" departure="13:10"/>
    <stop station="Corfeld" arrival="13:14"/>
  </train>
  <train number="2032" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="13:21"/>
    <stop station="Oakley" arrival="13:25" departure="13:26"/>
    <stop station="Norrow" arrival="13:31" departure="13:32"/>
    <stop station="Brennet" arrival="13:38" departure="13:39"/>
    <stop station="Marsh End" arrival="13:44" departure="13:45"/>
    <stop station="Linden" arrival="13:49" departure="13:50"/>
    <stop station="Aldwick" arrival="13:54"/>
  </train>
  <train number="2033" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="13:11"/>
    <stop station="Linden" arrival="13:15" departure="13:16"/>
    <stop station="Marsh End" arrival="13:20" departure="13:21"/>
    <stop station="Brennet" arrival="13:26" departure="13:27"/>
    <stop station="Norrow" arrival="13:33" departure="13:34"/>
    <stop station="Oakley" arrival="13:39" departure="13:40"/>
    <stop station="Corfeld" arrival="13:44"/>
  </train>
  <train number="2034" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="13:51"/>
    <stop station="Oakley" arrival="13:55" departure="13:56"/>
    <stop station="Norrow" arrival="14:01" departure="14:02"/>
    <stop station="Brennet" arrival="14:08" departure="14:09"/>
    <stop station="Marsh End" arrival="14:14" departure="14:15"/>
    <stop station="Linden" arrival="14:19" departure="14:20"/>
    <stop station="Aldwick" arrival="14:24"/>
  </train>
  <train number="2035" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="13:41"/>
    <stop station="Linden" arrival="13:45" departure="13:46"/>
    <stop station="Marsh End" arrival="13:50" departure="13:51"/>
    <stop station="Brennet" arrival="13:56" departure="13:57"/>
    <stop station="Norrow" arrival="14:03" departure="14:04"/>
    <stop station="Oakley" arrival="14:09" departure="14:10"/>
    <stop station="Corfeld" arrival="14:14"/>
  </train>
  <train number="2036" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="14:21"/>
    <stop station="Oakley" arrival="14:25" departure="14:26"/>
    <stop station="Norrow" arrival="14:31" departure="14:32"/>
    <stop station="Brennet" arrival="14:38" departure="14:39"/>
    <stop station="Marsh End" arrival="14:44" departure="14:45"/>
    <stop station="Linden" arrival="14:49" departure="14:50"/>
    <stop station="Aldwick" arrival="14:54"/>
  </train>
  <train number="2037" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="14:11"/>
    <stop station="Linden" arrival="14:15" departure="14:16"/>
    <stop station="Marsh End" arrival="14:20" departure="14:21"/>
    <stop station="Brennet" arrival="14:26" departure="14:27"/>
    <stop station="Norrow" arrival="14:33" departure="14:34"/>
    <stop station="Oakley" arrival="14:39" departure="14:40"/>
    <stop station="Corfeld" arrival="14:44"/>
  </train>
  <train number="2038" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="14:51"/>
    <stop station="Oakley" arrival="14:55" departure="14:56"/>
    <stop station="Norrow" arrival="15:01" departure="15:02"/>
    <stop station="Brennet" arrival="15:08" departure="15:09"/>
    <stop station="Marsh End" arrival="15:14" departure="15:15"/>
    <stop station="Linden" arrival="15:19" departure="15:20"/>
    <stop station="Aldwick" arrival="15:24"/>
  </train>
  <train number="2039" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="14:41"/>
    <stop station="Linden" arrival="14:45" departure="14:46"/>
    <stop station="Marsh End" arrival="14:50" departure="14:51"/>
    <stop station="Brennet" arrival="14:56" departure="14:57"/>
    <stop station="Norrow" arrival="15:03" departure="15:04"/>
    <stop station="Oakley" arrival="15:09" departure="15:10"/>
    <stop station="Corfeld" arrival="15:14"/>
  </train>
  <train number="2040" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="15:21"/>
    <stop station="Oakley" arrival="15:25" departure="15:26"/>
    <stop station="Norrow" arrival="15:31" departure="15:32"/>
    <stop station="Brennet" arrival="15:38" departure="15:39"/>
    <stop station="Marsh End" arrival="15:44" departure="15:45"/>
    <stop station="Linden" arrival="15:49" departure="15:50"/>
    <stop station="Aldwick" arrival="15:54"/>
  </train>
  <train number="2041" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="15:11"/>
    <stop station="Linden" arrival="15:15" departure="15:16"/>
    <stop station="Marsh End" arrival="15:20" departure="15:21"/>
    <stop station="Brennet" arrival="15:26" departure="15:27"/>
    <stop station="Norrow" arrival="15:33" departure="15:34"/>
    <stop station="Oakley" arrival="15:39" departure="15:40"/>
    <stop station="Corfeld" arrival="15:44"/>
  </train>
  <train number="2042" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="15:51"/>
    <stop station="Oakley" arrival="15:55" departure="15:56"/>
    <stop station="Norrow" arrival="16:01" departure="16:02"/>
    <stop station="Brennet" arrival="16:08" departure="16:09"/>
    <stop station="Marsh End" arrival="16:14" departure="16:15"/>
    <stop station="Linden" arrival="16:19" departure="16:20"/>
    <stop station="Aldwick" arrival="16:24"/>
  </train>
  <train number="2043" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="15:41"/>
    <stop station="Linden" arrival="15:45" departure="15:46"/>
    <stop station="Marsh End" arrival="15:50" departure="15:51"/>
    <stop station="Brennet" arrival="15:56" departure="15:57"/>
    <stop station="Norrow" arrival="16:03" departure="16:04"/>
    <stop station="Oakley" arrival="16:09" departure="16:10"/>
    <stop station="Corfeld" arrival="16:14"/>
  </train>
  <train number="2044" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="16:21"/>
    <stop station="Oakley" arrival="16:25" departure="16:26"/>
    <stop station="Norrow" arrival="16:31" departure="16:32"/>
    <stop station="Brennet" arrival="16:38" departure="16:39"/>
    <stop station="Marsh End" arrival="16:44" departure="16:45"/>
    <stop station="Linden" arrival="16:49" departure="16:50"/>
    <stop station="Aldwick" arrival="16:54"/>
  </train>
  <train number="2045" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="16:11"/>
    <stop station="Linden" arrival="16:15" departure="16:16"/>
    <stop station="Marsh End" arrival="16:20" departure="16:21"/>
    <stop station="Brennet" arrival="16:26" departure="16:27"/>
    <stop station="Norrow" arrival="16:33" departure="16:34"/>
    <stop station="Oakley" arrival="16:39" departure="16:40"/>
    <stop station="Corfeld" arrival="16:44"/>
  </train>
  <train number="2046" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="16:51"/>
    <stop station="Oakley" arrival="16:55" departure="16:56"/>
    <stop station="Norrow" arrival="17:01" departure="17:02"/>
    <stop station="Brennet" arrival="17:08" departure="17:09"/>
    <stop station="Marsh End" arrival="17:14" departure="17:15"/>
    <stop station="Linden" arrival="17:19" departure="17:20"/>
    <stop station="Aldwick" arrival="17:24"/>
  </train>
  <train number="2047" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="16:41"/>
    <stop station="Linden" arrival="16:45" departure="16:46"/>
    <stop station="Marsh End" arrival="16:50" departure="16:51"/>
    <stop station="Brennet" arrival="16:56" departure="16:57"/>
    <stop station="Norrow" arrival="17:03" departure="17:04"/>
    <stop station="Oakley" arrival="17:09" departure="17:10"/>
    <stop station="Corfeld" arrival="17:14"/>
  </train>
  <train number="2048" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="17:21"/>
    <stop station="Oakley" arrival="17:25" departure="17:26"/>
    <stop station="Norrow" arrival="17:31" departure="17:32"/>
    <stop station="Brennet" arrival="17:38" departure="17:39"/>
    <stop station="Marsh End" arrival="17:44" departure="17:45"/>
    <stop station="Linden" arrival="17:49" departure="17:50"/>
    <stop station="Aldwick" arrival="17:54"/>
  </train>
  <train number="2049" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="17:11"/>
    <stop station="Linden" arrival="17:15" departure="17:16"/>
    <stop station="Marsh End" arrival="17:20" departure="17:21"/>
    <stop station="Brennet" arrival="17:26" departure="17:27"/>
    <stop station="Norrow" arrival="17:33" departure="17:34"/>
    <stop station="Oakley" arrival="17:39" departure="17:40"/>
    <stop station="Corfeld" arrival="17:44"/>
  </train>
  <train number="2050" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="17:51"/>
    <stop station="Oakley" arrival="17:55" departure="17:56"/>
    <stop station="Norrow" arrival="18:01" departure="18:02"/>
    <stop station="Brennet" arrival="18:08" departure="18:09"/>
    <stop station="Marsh End" arrival="18:14" departure="18:15"/>
    <stop station="Linden" arrival="18:19" departure="18:20"/>
    <stop station="Aldwick" arrival="18:24"/>
  </train>
  <train number="2051" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="17:41"/>
    <stop station="Linden" arrival="17:45" departure="17:46"/>
    <stop station="Marsh End" arrival="17:50" departure="17:51"/>
    <stop station="Brennet" arrival="17:56" departure="17:57"/>
    <stop station="Norrow" arrival="18:03" departure="18:04"/>
    <stop station="Oakley" arrival="18:09" departure="18:10"/>
    <stop station="Corfeld" arrival="18:14"/>
  </train>
  <train number="2052" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="18:21"/>
    <stop station="Oakley" arrival="18:25" departure="18:26"/>
    <stop station="Norrow" arrival="18:31" departure="18:32"/>
    <stop station="Brennet" arrival="18:38" departure="18:39"/>
    <stop station="Marsh End" arrival="18:44" departure="18:45"/>
    <stop station="Linden" arrival="18:49" departure="18:50"/>
    <stop station="Aldwick" arrival="18:54"/>
  </train>
  <train number="2053" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="18:11"/>
    <stop station="Linden" arrival="18:15" departure="18:16"/>
    <stop station="Marsh End" arrival="18:20" departure="18:21"/>
    <stop station="Brennet" arrival="18:26" departure="18:27"/>
    <stop station="Norrow" arrival="18:33" departure="18:34"/>
    <stop station="Oakley" arrival="18:39" departure="18:40"/>
    <stop station="Corfeld" arrival="18:44"/>
  </train>
  <train number="2054" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="18:51"/>
    <stop station="Oakley" arrival="18:55" departure="18:56"/>
    <stop station="Norrow" arrival="19:01" departure="19:02"/>
    <stop station="Brennet" arrival="19:08" departure="19:09"/>
    <stop station="Marsh End" arrival="19:14" departure="19:15"/>
    <stop station="Linden" arrival="19:19" departure="19:20"/>
    <stop station="Aldwick" arrival="19:24"/>
  </train>
  <train number="2055" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="18:41"/>
    <stop station="Linden" arrival="18:45" departure="18:46"/>
    <stop station="Marsh End" arrival="18:50" departure="18:51"/>
    <stop station="Brennet" arrival="18:56" departure="18:57"/>
    <stop station="Norrow" arrival="19:03" departure="19:04"/>
    <stop station="Oakley" arrival="19:09" departure="19:10"/>
    <stop station="Corfeld" arrival="19:14"/>
  </train>
  <train number="2056" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="19:21"/>
    <stop station="Oakley" arrival="19:25" departure="19:26"/>
    <stop station="Norrow" arrival="19:31" departure="19:32"/>
    <stop station="Brennet" arrival="19:38" departure="19:39"/>
    <stop station="Marsh End" arrival="19:44" departure="19:45"/>
    <stop station="Linden" arrival="19:49" departure="19:50"/>
    <stop station="Aldwick" arrival="19:54"/>
  </train>
  <train number="2057" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="19:11"/>
    <stop station="Linden" arrival="19:15" departure="19:16"/>
    <stop station="Marsh End" arrival="19:20" departure="19:21"/>
    <stop station="Brennet" arrival="19:26" departure="19:27"/>
    <stop station="Norrow" arrival="19:33" departure="19:34"/>
    <stop station="Oakley" arrival="19:39" departure="19:40"/>
    <stop station="Corfeld" arrival="19:44"/>
  </train>
  <train number="2058" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="19:51"/>
    <stop station="Oakley" arrival="19:55" departure="19:56"/>
    <stop station="Norrow" arrival="20:01" departure="20:02"/>
    <stop station="Brennet" arrival="20:08" departure="20:09"/>
    <stop station="Marsh End" arrival="20:14" departure="20:15"/>
    <stop station="Linden" arrival="20:19" departure="20:20"/>
    <stop station="Aldwick" arrival="20:24"/>
  </train>
  <train number="2059" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="19:41"/>
    <stop station="Linden" arrival="19:45" departure="19:46"/>
    <stop station="Marsh End" arrival="19:50" departure="19:51"/>
    <stop station="Brennet" arrival="19:56" departure="19:57"/>
    <stop station="Norrow" arrival="20:03" departure="20:04"/>
    <stop station="Oakley" arrival="20:09" departure="20:10"/>
    <stop station="Corfeld" arrival="20:14"/>
  </train>
  <train number="2060" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="20:21"/>
    <stop station="Oakley" arrival="20:25" departure="20:26"/>
    <stop station="Norrow" arrival="20:31" departure="20:32"/>
    <stop station="Brennet" arrival="20:38" departure="20:39"/>
    <stop station="Marsh End" arrival="20:44" departure="20:45"/>
    <stop station="Linden" arrival="20:49" departure="20:50"/>
    <stop station="Aldwick" arrival="20:54"/>
  </train>
  <train number="2061" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Aldwick" departure="20:11"/>
    <stop station="Linden" arrival="20:15" departure="20:16"/>
    <stop station="Marsh End" arrival="20:20" departure="20:21"/>
    <stop station="Brennet" arrival="20:26" departure="20:27"/>
    <stop station="Norrow" arrival="20:33" departure="20:34"/>
    <stop station="Oakley" arrival="20:39" departure="20:40"/>
    <stop station="Corfeld" arrival="20:44"/>
  </train>
  <train number="2062" category="RB" line="RB 2" validFrom="2027-03-01" days="11111111111111">
    <stop station="Corfeld" departure="20:51"/>
    <stop station="Oakley" arrival="20:55" departure="20:56"/>
    <stop station="Norrow" arrival="21:01" departure="21:02"/>
    <stop station="Brennet" arrival="21:08" departure="21:09"/>
    <stop station="Marsh End" arrival="21:14" departure="21:15"/>
    <stop station="Linden" arrival="21:19" departure="21:20"/>
    <stop station="Aldwick" arrival="21:24"/>
  </train>
  <train number="2063" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="20:41"/>
    <stop station="Linden" arrival="20:45" departure="20:46"/>
    <stop station="Marsh End" arrival="20:50" departure="20:51"/>
    <stop station="Brennet" arrival="20:56" departure="20:57"/>
    <stop station="Norrow" arrival="21:03" departure="21:04"/>
    <stop station="Oakley" arrival="21:09" departure="21:10"/>
    <stop station="Corfeld" arrival="21:14"/>
  </train>
  <train number="2064" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="21:21"/>
    <stop station="Oakley" arrival="21:25" departure="21:26"/>
    <stop station="Norrow" arrival="21:31" departure="21:32"/>
    <stop station="Brennet" arrival="21:38" departure="21:39"/>
    <stop station="Marsh End" arrival="21:44" departure="21:45"/>
    <stop station="Linden" arrival="21:49" departure="21:50"/>
    <stop station="Aldwick" arrival="21:54"/>
  </train>
  <train number="2065" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="21:11"/>
    <stop station="Linden" arrival="21:15" departure="21:16"/>
    <stop station="Marsh End" arrival="21:20" departure="21:21"/>
    <stop station="Brennet" arrival="21:26" departure="21:27"/>
    <stop station="Norrow" arrival="21:33" departure="21:34"/>
    <stop station="Oakley" arrival="21:39" departure="21:40"/>
    <stop station="Corfeld" arrival="21:44"/>
  </train>
  <train number="2066" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="21:51"/>
    <stop station="Oakley" arrival="21:55" departure="21:56"/>
    <stop station="Norrow" arrival="22:01" departure="22:02"/>
    <stop station="Brennet" arrival="22:08" departure="22:09"/>
    <stop station="Marsh End" arrival="22:14" departure="22:15"/>
    <stop station="Linden" arrival="22:19" departure="22:20"/>
    <stop station="Aldwick" arrival="22:24"/>
  </train>
  <train number="2067" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="21:41"/>
    <stop station="Linden" arrival="21:45" departure="21:46"/>
    <stop station="Marsh End" arrival="21:50" departure="21:51"/>
    <stop station="Brennet" arrival="21:56" departure="21:57"/>
    <stop station="Norrow" arrival="22:03" departure="22:04"/>
    <stop station="Oakley" arrival="22:09" departure="22:10"/>
    <stop station="Corfeld" arrival="22:14"/>
  </train>
  <train number="2068" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="22:21"/>
    <stop station="Oakley" arrival="22:25" departure="22:26"/>
    <stop station="Norrow" arrival="22:31" departure="22:32"/>
    <stop station="Brennet" arrival="22:38" departure="22:39"/>
    <stop station="Marsh End" arrival="22:44" departure="22:45"/>
    <stop station="Linden" arrival="22:49" departure="22:50"/>
    <stop station="Aldwick" arrival="22:54"/>
  </train>
  <train number="2069" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="22:11"/>
    <stop station="Linden" arrival="22:15" departure="22:16"/>
    <stop station="Marsh End" arrival="22:20" departure="22:21"/>
    <stop station="Brennet" arrival="22:26" departure="22:27"/>
    <stop station="Norrow" arrival="22:33" departure="22:34"/>
    <stop station="Oakley" arrival="22:39" departure="22:40"/>
    <stop station="Corfeld" arrival="22:44"/>
  </train>
  <train number="2070" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="22:51"/>
    <stop station="Oakley" arrival="22:55" departure="22:56"/>
    <stop station="Norrow" arrival="23:01" departure="23:02"/>
    <stop station="Brennet" arrival="23:08" departure="23:09"/>
    <stop station="Marsh End" arrival="23:14" departure="23:15"/>
    <stop station="Linden" arrival="23:19" departure="23:20"/>
    <stop station="Aldwick" arrival="23:24"/>
  </train>
  <train number="2071" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Aldwick" departure="22:41"/>
    <stop station="Linden" arrival="22:45" departure="22:46"/>
    <stop station="Marsh End" arrival="22:50" departure="22:51"/>
    <stop station="Brennet" arrival="22:56" departure="22:57"/>
    <stop station="Norrow" arrival="23:03" departure="23:04"/>
    <stop station="Oakley" arrival="23:09" departure="23:10"/>
    <stop station="Corfeld" arrival="23:14"/>
  </train>
  <train number="2072" category="RB" line="RB 2" validFrom="2027-03-01" days="11111001111100">
    <stop station="Corfeld" departure="23:21"/>
    <stop station="Oakley" arrival="23:25" departure="23:26"/>
    <stop station="Norrow" arrival="23:31" departure="23:32"/>
    <stop station="Brennet" arrival="23:38" departure="23:39"/>
    <stop station="Marsh End" arrival="23:44" departure="23:45"/>
    <stop station="Linden" arrival="23:49" departure="23:50"/>
    <stop station="Aldwick" arrival="23:54"/>
  </train>
</timetable>
