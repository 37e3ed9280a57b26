<?xml version="1.0" encoding="UTF-8"?>
<timetable version="1">
  <train number="1001" category="RE" line="RE 1">
    <stop station="Aldwick" departure="05:05"/>
    <stop station="Brennet" arrival="05:16" departure="05:17"/>
    <stop station="Corfeld" arrival="05:29" departure="05:31"/>
    <stop station="Dunmere" arrival="05:40" departure="05:41"/>
    <stop station="Eastholt" arrival="05:51"/>
  </train>
  <train number="1002" category="RE" line="RE 1">
    <stop station="Eastholt" departure="05:59"/>
    <stop station="Dunmere" arrival="06:09" departure="06:10"/>
    <stop station="Corfeld" arrival="06:19" departure="06:21"/>
    <stop station="Brennet" arrival="06:33" departure="06:34"/>
    <stop station="Aldwick" arrival="06:45"/>
  </train>
  <train number="1003" category="RE" line="RE 1">
    <stop station="Aldwick" departure="06:05"/>
    <stop station="Brennet" arrival="06:16" departure="06:17"/>
    <stop station="Corfeld" arrival="06:29" departure="06:31"/>
    <stop station="Dunmere" arrival="06:40" departure="06:41"/>
    <stop station="Eastholt" arrival="06:51"/>
  </train>
  <train number="1004" category="RE" line="RE 1">
    <stop station="Eastholt" departure="06:59"/>
    <stop station="Dunmere" arrival="07:09" departure="07:10"/>
    <stop station="Corfeld" arrival="07:19" departure="07:21"/>
    <stop station="Brennet" arrival="07:33" departure="07:34"/>
    <stop station="Aldwick" arrival="07:45"/>
  </train>
  <train number="1005" category="RE" line="RE 1">
    <stop station="Aldwick" departure="07:05"/>
    <stop station="Brennet" arrival="07:16" departure="07:17"/>
    <stop station="Corfeld" arrival="07:29" departure="07:31"/>
    <stop station="Dunmere" arrival="07:40" departure="07:41"/>
    <stop station="Eastholt" arrival="07:51"/>
  </train>
  <train number="1006" category="RE" line="RE 1">
    <stop station="Eastholt" departure="07:59"/>
    <stop station="Dunmere" arrival="08:09" departure="08:10"/>
    <stop station="Corfeld" arrival="08:19" departure="08:21"/>
    <stop station="Brennet" arrival="08:33" departure="08:34"/>
    <stop station="Aldwick" arrival="08:45"/>
  </train>
  <train number="1007" category="RE" line="RE 1">
    <stop station="Aldwick" departure="08:05"/>
    <stop station="Brennet" arrival="08:16" departure="08:17"/>
    <stop station="Corfeld" arrival="08:29" departure="08:31"/>
    <stop station="Dunmere" arrival="08:40" departure="08:41"/>
    <stop station="Eastholt" arrival="08:51"/>
  </train>
  <train number="1008" category="RE" line="RE 1">
    <stop station="Eastholt" departure="08:59"/>
    <stop station="Dunmere" arrival="09:09" departure="09:10"/>
    <stop station="Corfeld" arrival="09:19" departure="09:21"/>
    <stop station="Brennet" arrival="09:33" departure="09:34"/>
    <stop station="Aldwick" arrival="09:45"/>
  </train>
  <train number="1009" category="RE" line="RE 1">
    <stop station="Aldwick" departure="09:05"/>
    <stop station="Brennet" arrival="09:16" departure="09:17"/>
    <stop station="Corfeld" arrival="09:29" departure="09:31"/>
    <stop station="Dunmere" arrival="09:40" departure="09:41"/>
    <stop station="Eastholt" arrival="09:51"/>
  </train>
  <train number="1010" category="RE" line="RE 1">
    <stop station="Eastholt" departure="09:59"/>
    <stop station="Dunmere" arrival="10:09" departure="10:10"/>
    <stop station="Corfeld" arrival="10:19" departure="10:21"/>
    <stop station="Brennet" arrival="10:33" departure="10:34"/>
    <stop station="Aldwick" arrival="10:45"/>
  </train>
  <train number="1011" category="RE" line="RE 1">
    <stop station="Aldwick" departure="10:05"/>
    <stop station="Brennet" arrival="10:16" departure="10:17"/>
    <stop station="Corfeld" arrival="10:29" departure="10:31"/>
    <stop station="Dunmere" arrival="10:40" departure="10:41"/>
    <stop station="Eastholt" arrival="10:51"/>
  </train>
  <train number="1012" category="RE" line="RE 1">
    <stop station="Eastholt" departure="10:59"/>
    <stop station="Dunmere" arrival="11:09" departure="11:10"/>
    <stop station="Corfeld" arrival="11:19" departure="11:21"/>
    <stop station="Brennet" arrival="11:33" departure="11:34"/>
    <stop station="Aldwick" arrival="11:45"/>
  </train>
  <train number="1013" category="RE" line="RE 1">
    <stop station="Aldwick" departure="11:05"/>
    <stop station="Brennet" arrival="11:16" departure="11:17"/>
    <stop station="Corfeld" arrival="11:29" departure="11:31"/>
    <stop station="Dunmere" arrival="11:40" departure="11:41"/>
    <stop station="Eastholt" arrival="11:51"/>
  </train>
  <train number="1014" category="RE" line="RE 1">
    <stop station="Eastholt" departure="11:59"/>
    <stop station="Dunmere" arrival="12:09" departure="12:10"/>
    <stop station="Corfeld" arrival="12:19" departure="12:21"/>
    <stop station="Brennet" arrival="12:33" departure="12:34"/>
    <stop station="Aldwick" arrival="12:45"/>
  </train>
  <train number="1015" category="RE" line="RE 1">
    <stop station="Aldwick" departure="12:05"/>
    <stop station="Brennet" arrival="12:16" departure="12:17"/>
    <stop station="Corfeld" arrival="12:29" departure="12:31"/>
    <stop station="Dunmere" arrival="12:40" departure="12:41"/>
    <stop station="Eastholt" arrival="12:51"/>
  </train>
  <train number="1016" category="RE" line="RE 1">
    <stop station="Eastholt" departure="12:59"/>
    <stop station="Dunmere" arrival="13:09" departure="13:10"/>
    <stop station="Corfeld" arrival="13:19" departure="13:21"/>
    <stop station="Brennet" arrival="13:33" departure="13:34"/>
    <stop station="Aldwick" arrival="13:45"/>
  </train>
  <train number="1017" category="RE" line="RE 1">
    <stop station="Aldwick" departure="13:05"/>
    <stop station="Brennet" arrival="13:16" departure="13:17"/>
    <stop station="Corfeld" arrival="13:29" departure="13:31"/>
    <stop station="Dunmere" arrival="13:40" departure="13:41"/>
    <stop station="Eastholt" arrival="13:51"/>
  </train>
  <train number="1018" category="RE" line="RE 1">
    <stop station="Eastholt" departure="13:59"/>
    <stop station="Dunmere" arrival="14:09" departure="14:10"/>
    <stop station="Corfeld" arrival="14:19" departure="14:21"/>
    <stop station="Brennet" arrival="14:33" departure="14:34"/>
    <stop station="Aldwick" arrival="14:45"/>
  </train>
  <train number="1019" category="RE" line="RE 1">
    <stop station="Aldwick" departure="14:05"/>
    <stop station="Brennet" arrival="14:16" departure="14:17"/>
    <stop station="Corfeld" arrival="14:29" departure="14:31"/>
    <stop station="Dunmere" arrival="14:40" departure="14:41"/>
    <stop station="Eastholt" arrival="14:51"/>
  </train>
  <train number="1020" category="RE" line="RE 1">
    <stop station="Eastholt" departure="14:59"/>
    <stop station="Dunmere" arrival="15:09" departure="15:10"/>
    <stop station="Corfeld" arrival="15:19" departure="15:21"/>
    <stop station="Brennet" arrival="15:33" departure="15:34"/>
    <stop station="Aldwick" arrival="15:45"/>
  </train>
  <train number="1021" category="RE" line="RE 1">
    <stop station="Aldwick" departure="15:05"/>
    <stop station="Brennet" arrival="15:16" departure="15:17"/>
    <stop station="Corfeld" arrival="15:29" departure="15:31"/>
    <stop station="Dunmere" arrival="15:40" departure="15:41"/>
    <stop station="Eastholt" arrival="15:51"/>
  </train>
  <train number="1022" category="RE" line="RE 1">
    <stop station="Eastholt" departure="15:59"/>
    <stop station="Dunmere" arrival="16:09" departure="16:10"/>
    <stop station="Corfeld" arrival="16:19" departure="16:21"/>
    <stop station="Brennet" arrival="16:33" departure="16:34"/>
    <stop station="Aldwick" arrival="16:45"/>
  </train>
  <train number="1023" category="RE" line="RE 1">
    <stop station="Aldwick" departure="16:05"/>
    <stop station="Brennet" arrival="16:16" departure="16:17"/>
    <stop station="Corfeld" arrival="16:29" departure="16:31"/>
    <stop station="Dunmere" arrival="16:40" departure="16:41"/>
    <stop station="Eastholt" arrival="16:51"/>
  </train>
  <train number="1024" category="RE" line="RE 1">
    <stop station="Eastholt" departure="16:59"/>
    <stop station="Dunmere" arrival="17:09" departure="17:10"/>
    <stop station="Corfeld" arrival="17:19" departure="17:21"/>
    <stop station="Brennet" arrival="17:33" departure="17:34"/>
    <stop station="Aldwick" arrival="17:45"/>
  </train>
  <train number="1025" category="RE" line="RE 1">
    <stop station="Aldwick" departure="17:05"/>
    <stop station="Brennet" arrival="17:16" departure="17:17"/>
    <stop station="Corfeld" arrival="17:29" departure="17:31"/>
    <stop station="Dunmere" arrival="17:40" departure="17:41"/>
    <stop station="Eastholt" arrival="17:51"/>
  </train>
  <train number="1026" category="RE" line="RE 1">
    <stop station="Eastholt" departure="17:59"/>
    <stop station="Dunmere" arrival="18:09" departure="18:10"/>
    <stop station="Corfeld" arrival="18:19" departure="18:21"/>
    <stop station="Brennet" arrival="18:33" departure="18:34"/>
    <stop station="Aldwick" arrival="18:45"/>
  </train>
  <train number="1027" category="RE" line="RE 1">
    <stop station="Aldwick" departure="18:05"/>
    <stop station="Brennet" arrival="18:16" departure="18:17"/>
    <stop station="Corfeld" arrival="18:29" departure="18:31"/>
    <stop station="Dunmere" arrival="18:40" departure="18:41"/>
    <stop station="Eastholt" arrival="18:51"/>
  </train>
  <train number="1028" category="RE" line="RE 1">
    <stop station="Eastholt" departure="18:59"/>
    <stop station="Dunmere" arrival="19:09" departure="19:10"/>
    <stop station="Corfeld" arrival="19:19" departure="19:21"/>
    <stop station="Brennet" arrival="19:33" departure="19:34"/>
    <stop station="Aldwick" arrival="19:45"/>
  </train>
  <train number="1029" category="RE" line="RE 1">
    <stop station="Aldwick" departure="19:05"/>
    <stop station="Brennet" arrival="19:16" departure="19:17"/>
    <stop station="Corfeld" arrival="19:29" departure="19:31"/>
    <stop station="Dunmere" arrival="19:40" departure="19:41"/>
    <stop station="Eastholt" arrival="19:51"/>
  </train>
  <train number="1030" category="RE" line="RE 1">
    <stop station="Eastholt" departure="19:59"/>
    <stop station="Dunmere" arrival="20:09" departure="20:10"/>
    <stop station="Corfeld" arrival="20:19" departure="20:21"/>
    <stop station="Brennet" arrival="20:33" departure="20:34"/>
    <stop station="Aldwick" arrival="20:45"/>
  </train>
  <train number="1031" category="RE" line="RE 1">
    <stop station="Aldwick" departure="20:05"/>
    <stop station="Brennet" arrival="20:16" departure="20:17"/>
    <stop station="Corfeld" arrival="20:29" departure="20:31"/>
    <stop station="Dunmere" arrival="20:40" departure="20:41"/>
    <stop station="Eastholt" arrival="20:51"/>
  </train>
  <train number="1032" category="RE" line="RE 1">
    <stop station="Eastholt" departure="20:59"/>
    <stop station="Dunmere" arrival="21:09" departure="21:10"/>
    <stop station="Corfeld" arrival="21:19" departure="21:21"/>
    <stop station="Brennet" arrival="21:33" departure="21:34"/>
    <stop station="Aldwick" arrival="21:45"/>
  </train>
  <train number="1033" category="RE" line="RE 1">
    <stop station="Aldwick" departure="21:05"/>
    <stop station="Brennet" arrival="21:16" departure="21:17"/>
    <stop station="Corfeld" arrival="21:29" departure="21:31"/>
    <stop station="Dunmere" arrival="21:40" departure="21:41"/>
    <stop station="Eastholt" arrival="21:51"/>
  </train>
  <train number="1034" category="RE" line="RE 1">
    <stop station="Eastholt" departure="21:59"/>
    <stop station="Dunmere" arrival="22:09" departure="22:10"/>
    <stop station="Corfeld" arrival="22:19" departure="22:21"/>
    <stop station="Brennet" arrival="22:33" departure="22:34"/>
    <stop station="Aldwick" arrival="22:45"/>
  </train>
  <train number="1035" category="RE" line="RE 1">
    <stop station="Aldwick" departure="22:05"/>
    <stop station="Brennet" arrival="22:16" departure="22:17"/>
    <stop station="Corfeld" arrival="22:29" departure="22:31"/>
    <stop station="Dunmere" arrival="22:40" departure="22:41"/>
    <stop station="Eastholt" arrival="22:51"/>
  </train>
  <train number="1036" category="RE" line="RE 1">
    <stop station="Eastholt" departure="22:59"/>
    <stop station="Dunmere" arrival="23:09" departure="23:10"/>
    <stop station="Corfeld" arrival="23:19" departure="23:21"/>
    <stop station="Brennet" arrival="23:33" departure="23:34"/>
    <stop station="Aldwick" arrival="23:45"/>
  </train>
  <train number="2001" category="RB" line="RB 2">
    <stop station="Aldwick" departure="05:11"/>
    <stop station="Linden" arrival="05:15" departure="05:16"/>
    <stop station="Marsh End" arrival="05:20" departure="05:21"/>
    <stop station="Brennet" arrival="05:26" departure="05:27"/>
    <stop station="Norrow" arrival="05:33" departure="05:34"/>
    <stop station="Oakley" arrival="05:39" departure="05:40"/>
    <stop station="Corfeld" arrival="05:44"/>
  </train>
  <train number="2002" category="RB" line="RB 2">
    <stop station="Corfeld" departure="05:51"/>
    <stop station="Oakley" arrival="05:55" departure="05:56"/>
    <stop station="Norrow" arrival="06:01" departure="06:02"/>
    <stop station="Brennet" arrival="06:08" departure="06:09"/>
    <stop station="Marsh End" arrival="06:14" departure="06:15"/>
    <stop station="Linden" arrival="06:19" departure="06:20"/>
    <stop station="Aldwick" arrival="06:24"/>
  </train>
  <train number="2003" category="RB" line="RB 2">
    <stop station="Aldwick" departure="05:41"/>
    <stop station="Linden" arrival="05:45" departure="05:46"/>
    <stop station="Marsh End" arrival="05:50" departure="05:51"/>
    <stop station="Brennet" arrival="05:56" departure="05:57"/>
    <stop station="Norrow" arrival="06:03" departure="06:04"/>
    <stop station="Oakley" arrival="06:09" departure="06:10"/>
    <stop station="Corfeld" arrival="06:14"/>
  </train>
  <train number="2004" category="RB" line="RB 2">
    <stop station="Corfeld" departure="06:21"/>
    <stop station="Oakley" arrival="06:25" departure="06:26"/>
    <stop station="Norrow" arrival="06:31" departure="06:32"/>
    <stop station="Brennet" arrival="06:38" departure="06:39"/>
    <stop station="Marsh End" arrival="06:44" departure="06:45"/>
    <stop station="Linden" arrival="06:49" departure="06:50"/>
    <stop station="Aldwick" arrival="06:54"/>
  </train>
  <train number="2005" category="RB" line="RB 2">
    <stop station="Aldwick" departure="06:11"/>
    <stop station="Linden" arrival="06:15" departure="06:16"/>
    <stop station="Marsh End" arrival="06:20" departure="06:21"/>
    <stop station="Brennet" arrival="06:26" departure="06:27"/>
    <stop station="Norrow" arrival="06:33" departure="06:34"/>
    <stop station="Oakley" arrival="06:39" departure="06:40"/>
    <stop station="Corfeld" arrival="06:44"/>
  </train>
  <train number="2006" category="RB" line="RB 2">
    <stop station="Corfeld" departure="06:51"/>
    <stop station="Oakley" arrival="06:55" departure="06:56"/>
    <stop station="Norrow" arrival="07:01" departure="07:02"/>
    <stop station="Brennet" arrival="07:08" departure="07:09"/>
    <stop station="Marsh End" arrival="07:14" departure="07:15"/>
    <stop station="Linden" arrival="07:19" departure="07:20"/>
    <stop station="Aldwick" arrival="07:24"/>
  </train>
  <train number="2007" category="RB" line="RB 2">
    <stop station="Aldwick" departure="06:41"/>
    <stop station="Linden" arrival="06:45" departure="06:46"/>
    <stop station="Marsh End" arrival="06:50" departure="06:51"/>
    <stop station="Brennet" arrival="06:56" departure="06:57"/>
    <stop station="Norrow" arrival="07:03" departure="07:04"/>
    <stop station="Oakley" arrival="07:09" departure="07:10"/>
    <stop station="Corfeld" arrival="07:14"/>
  </train>
  <train number="2008" category="RB" line="RB 2">
    <stop station="Corfeld" departure="07:21"/>
    <stop station="Oakley" arrival="07:25" departure="07:26"/>
    <stop station="Norrow" arrival="07:31" departure="07:32"/>
    <stop station="Brennet" arrival="07:38" departure="07:39"/>
    <stop station="Marsh End" arrival="07:44" departure="07:45"/>
    <stop station="Linden" arrival="07:49" departure="07:50"/>
    <stop station="Aldwick" arrival="07:54"/>
  </train>
  <train number="2009" category="RB" line="RB 2">
    <stop station="Aldwick" departure="07:11"/>
    <stop station="Linden" arrival="07:15" departure="07:16"/>
    <stop station="Marsh End" arrival="07:20" departure="07:21"/>
    <stop station="Brennet" arrival="07:26" departure="07:27"/>
    <stop station="Norrow" arrival="07:33" departure="07:34"/>
    <stop station="Oakley" arrival="07:39" departure="07:40"/>
    <stop station="Corfeld" arrival="07:44"/>
  </train>
  <train number="2010" category="RB" line="RB 2">
    <stop station="Corfeld" departure="07:51"/>
    <stop station="Oakley" arrival="07:55" departure="07:56"/>
    <stop station="Norrow" arrival="08:01" departure="08:02"/>
    <stop station="Brennet" arrival="08:08" departure="08:09"/>
    <stop station="Marsh End" arrival="08:14" departure="08:15"/>
    <stop station="Linden" arrival="08:19" departure="08:20"/>
    <stop station="Aldwick" arrival="08:24"/>
  </train>
  <train number="2011" category="RB" line="RB 2">
    <stop station="Aldwick" departure="07:41"/>
    <stop station="Linden" arrival="07:45" departure="07:46"/>
    <stop station="Marsh End" arrival="07:50" departure="07:51"/>
    <stop station="Brennet" arrival="07:56" departure="07:57"/>
    <stop station="Norrow" arrival="08:03" departure="08:04"/>
    <stop station="Oakley" arrival="08:09" departure="08:10"/>
    <stop station="Corfeld" arrival="08:14"/>
  </train>
  <train number="2012" category="RB" line="RB 2">
    <stop station="Corfeld" departure="08:21"/>
    <stop station="Oakley" arrival="08:25" departure="08:26"/>
    <stop station="Norrow" arrival="08:31" departure="08:32"/>
    <stop station="Brennet" arrival="08:38" departure="08:39"/>
    <stop station="Marsh End" arrival="08:44" departure="08:45"/>
    <stop station="Linden" arrival="08:49" departure="08:50"/>
    <stop station="Aldwick" arrival="08:54"/>
  </train>
  <train number="2013" category="RB" line="RB 2">
    <stop station="Aldwick" departure="08:11"/>
    <stop station="Linden" arrival="08:15" departure="08:16"/>
    <stop station="Marsh End" arrival="08:20" departure="08:21"/>
    <stop station="Brennet" arrival="08:26" departure="08:27"/>
    <stop station="Norrow" arrival="08:33" departure="08:34"/>
    <stop station="Oakley" arrival="08:39" departure="08:40"/>
    <stop station="Corfeld" arrival="08:44"/>
  </train>
  <train number="2014" category="RB" line="RB 2">
    <stop station="Corfeld" departure="08:51"/>
    <stop station="Oakley" arrival="08:55" departure="08:56"/>
    <stop station="Norrow" arrival="09:01" departure="09:02"/>
    <stop station="Brennet" arrival="09:08" departure="09:09"/>
    <stop station="Marsh End" arrival="09:14" departure="09:15"/>
    <stop station="Linden" arrival="09:19" departure="09:20"/>
    <stop station="Aldwick" arrival="09:24"/>
  </train>
  <train number="2015" category="RB" line="RB 2">
    <stop station="Aldwick" departure="08:41"/>
    <stop station="Linden" arrival="08:45" departure="08:46"/>
    <stop station="Marsh End" arrival="08:50" departure="08:51"/>
    <stop station="Brennet" arrival="08:56" departure="08:57"/>
    <stop station="Norrow" arrival="09:03" departure="09:04"/>
    <stop station="Oakley" arrival="09:09" departure="09:10"/>
    <stop station="Corfeld" arrival="09:14"/>
  </train>
  <train number="2016" category="RB" line="RB 2">
    <stop station="Corfeld" departure="09:21"/>
    <stop station="Oakley" arrival="09:25" departure="09:26"/>
    <stop station="Norrow" arrival="09:31" departure="09:32"/>
    <stop station="Brennet" arrival="09:38" departure="09:39"/>
    <stop station="Marsh End" arrival="09:44" departure="09:45"/>
    <stop station="Linden" arrival="09:49" departure="09:50"/>
    <stop station="Aldwick" arrival="09:54"/>
  </train>
  <train number="2017" category="RB" line="RB 2">
    <stop station="Aldwick" departure="09:11"/>
    <stop station="Linden" arrival="09:15" departure="09:16"/>
    <stop station="Marsh End" arrival="09:20" departure="09:21"/>
    <stop station="Brennet" arrival="09:26" departure="09:27"/>
    <stop station="Norrow" arrival="09:33" departure="09:34"/>
    <stop station="Oakley" arrival="09:39" departure="09:40"/>
    <stop station="Corfeld" arrival="09:44"/>
  </train>
  <train number="2018" category="RB" line="RB 2">
    <stop station="Corfeld" departure="09:51"/>
    <stop station="Oakley" arrival="09:55" departure="09:56"/>
    <stop station="Norrow" arrival="10:01" departure="10:02"/>
    <stop station="Brennet" arrival="10:08" departure="10:09"/>
    <stop station="Marsh End" arrival="10:14" departure="10:15"/>
    <stop station="Linden" arrival="10:19" departure="10:20"/>
    <stop station="Aldwick" arrival="10:24"/>
  </train>
  <train number="2019" category="RB" line="RB 2">
    <stop station="Aldwick" departure="09:41"/>
    <stop station="Linden" arrival="09:45" departure="09:46"/>
    <stop station="Marsh End" arrival="09:50" departure="09:51"/>
    <stop station="Brennet" arrival="09:56" departure="09:57"/>
    <stop station="Norrow" arrival="10:03" departure="10:04"/>
    <stop station="Oakley" arrival="10:09" departure="10:10"/>
    <stop station="Corfeld" arrival="10:14"/>
  </train>
  <train number="2020" category="RB" line="RB 2">
    <stop station="Corfeld" departure="10:21"/>
    <stop station="Oakley" arrival="10:25" departure="10:26"/>
    <stop station="Norrow" arrival="10:31" departure="10:32"/>
    <stop station="Brennet" arrival="10:38" departure="10:39"/>
    <stop station="Marsh End" arrival="10:44" departure="10:45"/>
    <stop station="Linden" arrival="10:49" departure="10:50"/>
    <stop station="Aldwick" arrival="10:54"/>
  </train>
  <train number="2021" category="RB" line="RB 2">
    <stop station="Aldwick" departure="10:11"/>
    <stop station="Linden" arrival="10:15" departure="10:16"/>
    <stop station="Marsh End" arrival="10:20" departure="10:21"/>
    <stop station="Brennet" arrival="10:26" departure="10:27"/>
    <stop station="Norrow" arrival="10:33" departure="10:34"/>
    <stop station="Oakley" arrival="10:39" departure="10:40"/>
    <stop station="Corfeld" arrival="10:44"/>
  </train>
  <train number="2022" category="RB" line="RB 2">
    <stop station="Corfeld" departure="10:51"/>
    <stop station="Oakley" arrival="10:55" departure="10:56"/>
    <stop station="Norrow" arrival="11:01" departure="11:02"/>
    <stop station="Brennet" arrival="11:08" departure="11:09"/>
    <stop station="Marsh End" arrival="11:14" departure="11:15"/>
    <stop station="Linden" arrival="11:19" departure="11:20"/>
    <stop station="Aldwick" arrival="11:24"/>
  </train>
  <train number="2023" category="RB" line="RB 2">
    <stop station="Aldwick" departure="10:41"/>
    <stop station="Linden" arrival="10:45" departure="10:46"/>
    <stop station="Marsh End" arrival="10:50" departure="10:51"/>
    <stop station="Brennet" arrival="10:56" departure="10:57"/>
    <stop station="Norrow" arrival="11:03" departure="11:04"/>
    <stop station="Oakley" arrival="11:09" departure="11:10"/>
    <stop station="Corfeld" arrival="11:14"/>
  </train>
  <train number="2024" category="RB" line="RB 2">
    <stop station="Corfeld" departure="11:21"/>
    <stop station="Oakley" arrival="11:25" departure="11:26"/>
    <stop station="Norrow" arrival="11:31" departure="11:32"/>
    <stop station="Brennet" arrival="11:38" departure="11:39"/>
    <stop station="Marsh End" arrival="11:44" departure="11:45"/>
    <stop station="Linden" arrival="11:49" departure="11:50"/>
    <stop station="Aldwick" arrival="11:54"/>
  </train>
  <train number="2025" category="RB" line="RB 2">
    <stop station="Aldwick" departure="11:11"/>
    <stop station="Linden" arrival="11:15" departure="11:16"/>
    <stop station="Marsh End" arrival="11:20" departure="11:21"/>
    <stop station="Brennet" arrival="11:26" departure="11:27"/>
    <stop station="Norrow" arrival="11:33" departure="11:34"/>
    <stop station="Oakley" arrival="11:39" departure="11:40"/>
    <stop station="Corfeld" arrival="11:44"/>
  </train>
  <train number="2026" category="RB" line="RB 2">
    <stop station="Corfeld" departure="11:51"/>
    <stop station="Oakley" arrival="11:55" departure="11:56"/>
    <stop station="Norrow" arrival="12:01" departure="12:02"/>
    <stop station="Brennet" arrival="12:08" departure="12:09"/>
    <stop station="Marsh End" arrival="12:14" departure="12:15"/>
    <stop station="Linden" arrival="12:19" departure="12:20"/>
    <stop station="Aldwick" arrival="12:24"/>
  </train>
  <train number="2027" category="RB" line="RB 2">
    <stop station="Aldwick" departure="11:41"/>
    <stop station="Linden" arrival="11:45" departure="11:46"/>
    <stop station="Marsh End" arrival="11:50" departure="11:51"/>
    <stop station="Brennet" arrival="11:56" departure="11:57"/>
    <stop station="Norrow" arrival="12:03" departure="12:04"/>
    <stop station="Oakley" arrival="12:09" departure="12:10"/>
    <stop station="Corfeld" arrival="12:14"/>
  </train>
  <train number="2028" category="RB" line="RB 2">
    <stop station="Corfeld" departure="12:21"/>
    <stop station="Oakley" arrival="12:25" departure="12:26"/>
    <stop station="Norrow" arrival="12:31" departure="12:32"/>
    <stop station="Brennet" arrival="12:38" departure="12:39"/>
    <stop station="Marsh End" arrival="12:44" departure="12:45"/>
    <stop station="Linden" arrival="12:49" departure="12:50"/>
    <stop station="Aldwick" arrival="12:54"/>
  </train>
  <train number="2029" category="RB" line="RB 2">
    <stop station="Aldwick" departure="12:11"/>
    <stop station="Linden" arrival="12:15" departure="12:16"/>
    <stop station="Marsh End" arrival="12:20" departure="12:21"/>
    <stop station="Brennet" arrival="12:26" departure="12:27"/>
    <stop station="Norrow" arrival="12:33" departure="12:34"/>
    <stop station="Oakley" arrival="12:39" departure="12:40"/>
    <stop station="Corfeld" arrival="12:44"/>
  </train>
  <train number="2030" category="RB" line="RB 2">
    <stop station="Corfeld" departure="12:51"/>
    <stop station="Oakley" arrival="12:55" departure="12:56"/>
    <stop station="Norrow" arrival="13:01" departure="13:02"/>
    <stop station="Brennet" arrival="13:08" departure="13:09"/>
    <stop station="Marsh End" arrival="13:14" departure="13:15"/>
    <stop station="Linden" arrival="13:19" departure="13:20"/>
    <stop station="Aldwick" arrival="13:24"/>
  </train>
  <train number="2031" category="RB" line="RB 2">
    <stop station="Aldwick" departure="12:41"/>
    <stop station="Linden" arrival="12:45" departure="12:46"/>
    <stop station="Marsh End" arrival="12:50" departure="12:51"/>
    <stop station="Brennet" arrival="12:56" departure="12:57"/>
    <stop station="Norrow" arrival="13:03" departure="13:04"/>
    <stop station="Oakley" arrival="13:09" departure="13:10"/>
    <stop station="Corfeld" arrival="13:14"/>
  </train>
  <train number="2032" category="RB" line="RB 2">
    <stop station="Corfeld" departure="13:21"/>
    <stop station="Oakley" arrival="13:25" departure="13:26"/>
    <stop station="Norrow" arrival="13:31" departure="13:32"/>
    <stop station="Brennet" arrival="13:38" departure="13:39"/>
    <stop station="Marsh End" arrival="13:44" departure="13:45"/>
    <stop station="Linden" arrival="13:49" departure="13:50"/>
    <stop station="Aldwick" arrival="13:54"/>
  </train>
  <train number="2033" category="RB" line="RB 2">
    <stop station="Aldwick" departure="13:11"/>
    <stop station="Linden" arrival="13:15" departure="13:16"/>
    <stop station="Marsh End" arrival="13:20" departure="13:21"/>
    <stop station="Brennet" arrival="13:26" departure="13:27"/>
    <stop station="Norrow" arrival="13:33" departure="13:34"/>
    <stop station="Oakley" arrival="13:39" departure="13:40"/>
    <stop station="Corfeld" arrival="13:44"/>
  </train>
  <train number="2034" category="RB" line="RB 2">
    <stop station="Corfeld" departure="13:51"/>
    <stop station="Oakley" arrival="13:55" departure="13:56"/>
    <stop station="Norrow" arrival="14:01" departure="14:02"/>
    <stop station="Brennet" arrival="14:08" departure="14:09"/>
    <stop station="Marsh End" arrival="14:14" departure="14:15"/>
    <stop station="Linden" arrival="14:19" departure="14:20"/>
    <stop station="Aldwick" arrival="14:24"/>
  </train>
  <train number="2035" category="RB" line="RB 2">
    <stop station="Aldwick" departure="13:41"/>
    <stop station="Linden" arrival="13:45" departure="13:46"/>
    <stop station="Marsh End" arrival="13:50" departure="13:51"/>
    <stop station="Brennet" arrival="13:56" departure="13:57"/>
    <stop station="Norrow" arrival="14:03" departure="14:04"/>
    <stop station="Oakley" arrival="14:09" departure="14:10"/>
    <stop station="Corfeld" arrival="14:14"/>
  </train>
  <train number="2036" category="RB" line="RB 2">
    <stop station="Corfeld" departure="14:21"/>
    <stop station="Oakley" arrival="14:25" departure="14:26"/>
    <stop station="Norrow" arrival="14:31" departure="14:32"/>
    <stop station="Brennet" arrival="14:38" departure="14:39"/>
    <stop station="Marsh End" arrival="14:44" departure="14:45"/>
    <stop station="Linden" arrival="14:49" departure="14:50"/>
    <stop station="Aldwick" arrival="14:54"/>
  </train>
  <train number="2037" category="RB" line="RB 2">
    <stop station="Aldwick" departure="14:11"/>
    <stop station="Linden" arrival="14:15" departure="14:16"/>
    <stop station="Marsh End" arrival="14:20" departure="14:21"/>
    <stop station="Brennet" arrival="14:26" departure="14:27"/>
    <stop station="Norrow" arrival="14:33" departure="14:34"/>
    <stop station="Oakley" arrival="14:39" departure="14:40"/>
    <stop station="Corfeld" arrival="14:44"/>
  </train>
  <train number="2038" category="RB" line="RB 2">
    <stop station="Corfeld" departure="14:51"/>
    <stop station="Oakley" arrival="14:55" departure="14:56"/>
    <stop station="Norrow" arrival="15:01" departure="15:02"/>
    <stop station="Brennet" arrival="15:08" departure="15:09"/>
    <stop station="Marsh End" arrival="15:14" departure="15:15"/>
    <stop station="Linden" arrival="15:19" departure="15:20"/>
    <stop station="Aldwick" arrival="15:24"/>
  </train>
  <train number="2039" category="RB" line="RB 2">
    <stop station="Aldwick" departure="14:41"/>
    <stop station="Linden" arrival="14:45" departure="14:46"/>
    <stop station="Marsh End" arrival="14:50" departure="14:51"/>
    <stop station="Brennet" arrival="14:56" departure="14:57"/>
    <stop station="Norrow" arrival="15:03" departure="15:04"/>
    <stop station="Oakley" arrival="15:09" departure="15:10"/>
    <stop station="Corfeld" arrival="15:14"/>
  </train>
  <train number="2040" category="RB" line="RB 2">
    <stop station="Corfeld" departure="15:21"/>
    <stop station="Oakley" arrival="15:25" departure="15:26"/>
    <stop station="Norrow" arrival="15:31" departure="15:32"/>
    <stop station="Brennet" arrival="15:38" departure="15:39"/>
    <stop station="Marsh End" arrival="15:44" departure="15:45"/>
    <stop station="Linden" arrival="15:49" departure="15:50"/>
    <stop station="Aldwick" arrival="15:54"/>
  </train>
  <train number="2041" category="RB" line="RB 2">
    <stop station="Aldwick" departure="15:11"/>
    <stop station="Linden" arrival="15:15" departure="15:16"/>
    <stop station="Marsh End" arrival="15:20" departure="15:21"/>
    <stop station="Brennet" arrival="15:26" departure="15:27"/>
    <stop station="Norrow" arrival="15:33" departure="15:34"/>
    <stop station="Oakley" arrival="15:39" departure="15:40"/>
    <stop station="Corfeld" arrival="15:44"/>
  </train>
  <train number="2042" category="RB" line="RB 2">
    <stop station="Corfeld" departure="15:51"/>
    <stop station="Oakley" arrival="15:55" departure="15:56"/>
    <stop station="Norrow" arrival="16:01" departure="16:02"/>
    <stop station="Brennet" arrival="16:08" departure="16:09"/>
    <stop station="Marsh End" arrival="16:14" departure="16:15"/>
    <stop station="Linden" arrival="16:19" departure="16:20"/>
    <stop station="Aldwick" arrival="16:24"/>
  </train>
  <train number="2043" category="RB" line="RB 2">
    <stop station="Aldwick" departure="15:41"/>
    <stop station="Linden" arrival="15:45" departure="15:46"/>
    <stop station="Marsh End" arrival="15:50" departure="15:51"/>
    <stop station="Brennet" arrival="15:56" departure="15:57"/>
    <stop station="Norrow" arrival="16:03" departure="16:04"/>
    <stop station="Oakley" arrival="16:09" departure="16:10"/>
    <stop station="Corfeld" arrival="16:14"/>
  </train>
  <train number="2044" category="RB" line="RB 2">
    <stop station="Corfeld" departure="16:21"/>
    <stop station="Oakley" arrival="16:25" departure="16:26"/>
    <stop station="Norrow" arrival="16:31" departure="16:32"/>
    <stop station="Brennet" arrival="16:38" departure="16:39"/>
    <stop station="Marsh End" arrival="16:44" departure="16:45"/>
    <stop station="Linden" arrival="16:49" departure="16:50"/>
    <stop station="Aldwick" arrival="16:54"/>
  </train>
  <train number="2045" category="RB" line="RB 2">
    <stop station="Aldwick" departure="16:11"/>
    <stop station="Linden" arrival="16:15" departure="16:16"/>
    <stop station="Marsh End" arrival="16:20" departure="16:21"/>
    <stop station="Brennet" arrival="16:26" departure="16:27"/>
    <stop station="Norrow" arrival="16:33" departure="16:34"/>
    <stop station="Oakley" arrival="16:39" departure="16:40"/>
    <stop station="Corfeld" arrival="16:44"/>
  </train>
  <train number="2046" category="RB" line="RB 2">
    <stop station="Corfeld" departure="16:51"/>
    <stop station="Oakley" arrival="16:55" departure="16:56"/>
    <stop station="Norrow" arrival="17:01" departure="17:02"/>
    <stop station="Brennet" arrival="17:08" departure="17:09"/>
    <stop station="Marsh End" arrival="17:14" departure="17:15"/>
    <stop station="Linden" arrival="17:19" departure="17:20"/>
    <stop station="Aldwick" arrival="17:24"/>
  </train>
  <train number="2047" category="RB" line="RB 2">
    <stop station="Aldwick" departure="16:41"/>
    <stop station="Linden" arrival="16:45" departure="16:46"/>
    <stop station="Marsh End" arrival="16:50" departure="16:51"/>
    <stop station="Brennet" arrival="16:56" departure="16:57"/>
    <stop station="Norrow" arrival="17:03" departure="17:04"/>
    <stop station="Oakley" arrival="17:09" departure="17:10"/>
    <stop station="Corfeld" arrival="17:14"/>
  </train>
  <train number="2048" category="RB" line="RB 2">
    <stop station="Corfeld" departure="17:21"/>
    <stop station="Oakley" arrival="17:25" departure="17:26"/>
    <stop station="Norrow" arrival="17:31" departure="17:32"/>
    <stop station="Brennet" arrival="17:38" departure="17:39"/>
    <stop station="Marsh End" arrival="17:44" departure="17:45"/>
    <stop station="Linden" arrival="17:49" departure="17:50"/>
    <stop station="Aldwick" arrival="17:54"/>
  </train>
  <train number="2049" category="RB" line="RB 2">
    <stop station="Aldwick" departure="17:11"/>
    <stop station="Linden" arrival="17:15" departure="17:16"/>
    <stop station="Marsh End" arrival="17:20" departure="17:21"/>
    <stop station="Brennet" arrival="17:26" departure="17:27"/>
    <stop station="Norrow" arrival="17:33" departure="17:34"/>
    <stop station="Oakley" arrival="17:39" departure="17:40"/>
    <stop station="Corfeld" arrival="17:44"/>
  </train>
  <train number="2050" category="RB" line="RB 2">
    <stop station="Corfeld" departure="17:51"/>
    <stop station="Oakley" arrival="17:55" departure="17:56"/>
    <stop station="Norrow" arrival="18:01" departure="18:02"/>
    <stop station="Brennet" arrival="18:08" departure="18:09"/>
    <stop station="Marsh End" arrival="18:14" departure="18:15"/>
    <stop station="Linden" arrival="18:19" departure="18:20"/>
    <stop station="Aldwick" arrival="18:24"/>
  </train>
  <train number="2051" category="RB" line="RB 2">
    <stop station="Aldwick" departure="17:41"/>
    <stop station="Linden" arrival="17:45" departure="17:46"/>
    <stop station="Marsh End" arrival="17:50" departure="17:51"/>
    <stop station="Brennet" arrival="17:56" departure="17:57"/>
    <stop station="Norrow" arrival="18:03" departure="18:04"/>
    <stop station="Oakley" arrival="18:09" departure="18:10"/>
    <stop station="Corfeld" arrival="18:14"/>
  </train>
  <train number="2052" category="RB" line="RB 2">
    <stop station="Corfeld" departure="18:21"/>
    <stop station="Oakley" arrival="18:25" departure="18:26"/>
    <stop station="Norrow" arrival="18:31" departure="18:32"/>
    <stop station="Brennet" arrival="18:38" departure="18:39"/>
    <stop station="Marsh End" arrival="18:44" departure="18:45"/>
    <stop station="Linden" arrival="18:49" departure="18:50"/>
    <stop station="Aldwick" arrival="18:54"/>
  </train>
  <train number="2053" category="RB" line="RB 2">
    <stop station="Aldwick" departure="18:11"/>
    <stop station="Linden" arrival="18:15" departure="18:16"/>
    <stop station="Marsh End" arrival="18:20" departure="18:21"/>
    <stop station="Brennet" arrival="18:26" departure="18:27"/>
    <stop station="Norrow" arrival="18:33" departure="18:34"/>
    <stop station="Oakley" arrival="18:39" departure="18:40"/>
    <stop station="Corfeld" arrival="18:44"/>
  </train>
  <train number="2054" category="RB" line="RB 2">
    <stop station="Corfeld" departure="18:51"/>
    <stop station="Oakley" arrival="18:55" departure="18:56"/>
    <stop station="Norrow" arrival="19:01" departure="19:02"/>
    <stop station="Brennet" arrival="19:08" departure="19:09"/>
    <stop station="Marsh End" arrival="19:14" departure="19:15"/>
    <stop station="Linden" arrival="19:19" departure="19:20"/>
    <stop station="Aldwick" arrival="19:24"/>
  </train>
  <train number="2055" category="RB" line="RB 2">
    <stop station="Aldwick" departure="18:41"/>
    <stop station="Linden" arrival="18:45" departure="18:46"/>
    <stop station="Marsh End" arrival="18:50" departure="18:51"/>
    <stop station="Brennet" arrival="18:56" departure="18:57"/>
    <stop station="Norrow" arrival="19:03" departure="19:04"/>
    <stop station="Oakley" arrival="19:09" departure="19:10"/>
    <stop station="Corfeld" arrival="19:14"/>
  </train>
  <train number="2056" category="RB" line="RB 2">
    <stop station="Corfeld" departure="19:21"/>
    <stop station="Oakley" arrival="19:25" departure="19:26"/>
    <stop station="Norrow" arrival="19:31" departure="19:32"/>
    <stop station="Brennet" arrival="19:38" departure="19:39"/>
    <stop station="Marsh End" arrival="19:44" departure="19:45"/>
    <stop station="Linden" arrival="19:49" departure="19:50"/>
    <stop station="Aldwick" arrival="19:54"/>
  </train>
  <train number="2057" category="RB" line="RB 2">
    <stop station="Aldwick" departure="19:11"/>
    <stop station="Linden" arrival="19:15" departure="19:16"/>
    <stop station="Marsh End" arrival="19:20" departure="19:21"/>
    <stop station="Brennet" arrival="19:26" departure="19:27"/>
    <stop station="Norrow" arrival="19:33" departure="19:34"/>
    <stop station="Oakley" arrival="19:39" departure="19:40"/>
    <stop station="Corfeld" arrival="19:44"/>
  </train>
  <train number="2058" category="RB" line="RB 2">
    <stop station="Corfeld" departure="19:51"/>
    <stop station="Oakley" arrival="19:55" departure="19:56"/>
    <stop station="Norrow" arrival="20:01" departure="20:02"/>
    <stop station="Brennet" arrival="20:08" departure="20:09"/>
    <stop station="Marsh End" arrival="20:14" departure="20:15"/>
    <stop station="Linden" arrival="20:19" departure="20:20"/>
    <stop station="Aldwick" arrival="20:24"/>
  </train>
  <train number="2059" category="RB" line="RB 2">
    <stop station="Aldwick" departure="19:41"/>
    <stop station="Linden" arrival="19:45" departure="19:46"/>
    <stop station="Marsh End" arrival="19:50" departure="19:51"/>
    <stop station="Brennet" arrival="19:56" departure="19:57"/>
    <stop station="Norrow" arrival="20:03" departure="20:04"/>
    <stop station="Oakley" arrival="20:09" departure="20:10"/>
    <stop station="Corfeld" arrival="20:14"/>
  </train>
  <train number="2060" category="RB" line="RB 2">
    <stop station="Corfeld" departure="20:21"/>
    <stop station="Oakley" arrival="20:25" departure="20:26"/>
    <stop station="Norrow" arrival="20:31" departure="20:32"/>
    <stop station="Brennet" arrival="20:38" departure="20:39"/>
    <stop station="Marsh End" arrival="20:44" departure="20:45"/>
    <stop station="Linden" arrival="20:49" departure="20:50"/>
    <stop station="Aldwick" arrival="20:54"/>
  </train>
  <train number="2061" category="RB" line="RB 2">
    <stop station="Aldwick" departure="20:11"/>
    <stop station="Linden" arrival="20:15" departure="20:16"/>
    <stop station="Marsh End" arrival="20:20" departure="20:21"/>
    <stop station="Brennet" arrival="20:26" departure="20:27"/>
    <stop station="Norrow" arrival="20:33" departure="20:34"/>
    <stop station="Oakley" arrival="20:39" departure="20:40"/>
    <stop station="Corfeld" arrival="20:44"/>
  </train>
  <train number="2062" category="RB" line="RB 2">
    <stop station="Corfeld" departure="20:51"/>
    <stop station="Oakley" arrival="20:55" departure="20:56"/>
    <stop station="Norrow" arrival="21:01" departure="21:02"/>
    <stop station="Brennet" arrival="21:08" departure="21:09"/>
    <stop station="Marsh End" arrival="21:14" departure="21:15"/>
    <stop station="Linden" arrival="21:19" departure="21:20"/>
    <stop station="Aldwick" arrival="21:24"/>
  </train>
  <train number="2063" category="RB" line="RB 2">
    <stop station="Aldwick" departure="20:41"/>
    <stop station="Linden" arrival="20:45" departure="20:46"/>
    <stop station="Marsh End" arrival="20:50" departure="20:51"/>
    <stop station="Brennet" arrival="20:56" departure="20:57"/>
    <stop station="Norrow" arrival="21:03" departure="21:04"/>
    <stop station="Oakley" arrival="21:09" departure="21:10"/>
    <stop station="Corfeld" arrival="21:14"/>
  </train>
  <train number="2064" category="RB" line="RB 2">
    <stop station="Corfeld" departure="21:21"/>
    <stop station="Oakley" arrival="21:25" departure="21:26"/>
    <stop station="Norrow" arrival="21:31" departure="21:32"/>
    <stop station="Brennet" arrival="21:38" departure="21:39"/>
    <stop station="Marsh End" arrival="21:44" departure="21:45"/>
    <stop station="Linden" arrival="21:49" departure="21:50"/>
    <stop station="Aldwick" arrival="21:54"/>
  </train>
  <train number="2065" category="RB" line="RB 2">
    <stop station="Aldwick" departure="21:11"/>
    <stop station="Linden" arrival="21:15" departure="21:16"/>
    <stop station="Marsh End" arrival="21:20" departure="21:21"/>
    <stop station="Brennet" arrival="21:26" departure="21:27"/>
    <stop station="Norrow" arrival="21:33" departure="21:34"/>
    <stop station="Oakley" arrival="21:39" departure="21:40"/>
    <stop station="Corfeld" arrival="21:44"/>
  </train>
  <train number="2066" category="RB" line="RB 2">
    <stop station="Corfeld" departure="21:51"/>
    <stop station="Oakley" arrival="21:55" departure="21:56"/>
    <stop station="Norrow" arrival="22:01" departure="22:02"/>
    <stop station="Brennet" arrival="22:08" departure="22:09"/>
    <stop station="Marsh End" arrival="22:14" departure="22:15"/>
    <stop station="Linden" arrival="22:19" departure="22:20"/>
    <stop station="Aldwick" arrival="22:24"/>
  </train>
  <train number="2067" category="RB" line="RB 2">
    <stop station="Aldwick" departure="21:41"/>
    <stop station="Linden" arrival="21:45" departure="21:46"/>
    <stop station="Marsh End" arrival="21:50" departure="21:51"/>
    <stop station="Brennet" arrival="21:56" departure="21:57"/>
    <stop station="Norrow" arrival="22:03" departure="22:04"/>
    <stop station="Oakley" arrival="22:09" departure="22:10"/>
    <stop station="Corfeld" arrival="22:14"/>
  </train>
  <train number="2068" category="RB" line="RB 2">
    <stop station="Corfeld" departure="22:21"/>
    <stop station="Oakley" arrival="22:25" departure="22:26"/>
    <stop station="Norrow" arrival="22:31" departure="22:32"/>
    <stop station="Brennet" arrival="22:38" departure="22:39"/>
    <stop station="Marsh End" arrival="22:44" departure="22:45"/>
    <stop station="Linden" arrival="22:49" departure="22:50"/>
    <stop station="Aldwick" arrival="22:54"/>
  </train>
  <train number="2069" category="RB" line="RB 2">
    <stop station="Aldwick" departure="22:11"/>
    <stop station="Linden" arrival="22:15" departure="22:16"/>
    <stop station="Marsh End" arrival="22:20" departure="22:21"/>
    <stop station="Brennet" arrival="22:26" departure="22:27"/>
    <stop station="Norrow" arrival="22:33" departure="22:34"/>
    <stop station="Oakley" arrival="22:39" departure="22:40"/>
    <stop station="Corfeld" arrival="22:44"/>
  </train>
  <train number="2070" category="RB" line="RB 2">
    <stop station="Corfeld" departure="22:51"/>
    <stop station="Oakley" arrival="22:55" departure="22:56"/>
    <stop station="Norrow" arrival="23:01" departure="23:02"/>
    <stop station="Brennet" arrival="23:08" departure="23:09"/>
    <stop station="Marsh End" arrival="23:14" departure="23:15"/>
    <stop station="Linden" arrival="23:19" departure="23:20"/>
    <stop station="Aldwick" arrival="23:24"/>
  </train>
  <train number="2071" category="RB" line="RB 2">
    <stop station="Aldwick" departure="22:41"/>
    <stop station="Linden" arrival="22:45" departure="22:46"/>
    <stop station="Marsh End" arrival="22:50" departure="22:51"/>
    <stop station="Brennet" arrival="22:56" departure="22:57"/>
    <stop station="Norrow" arrival="23:03" departure="23:04"/>
    <stop station="Oakley" arrival="23:09" departure="23:10"/>
    <stop station="Corfeld" arrival="23:14"/>
  </train>
  <train number="2072" category="RB" line="RB 2">
    <stop station="Corfeld" departure="23:21"/>
    <stop station="Oakley" arrival="23:25" departure="23:26"/>
    <stop station="Norrow" arrival="23:31" departure="23:32"/>
    <stop station="Brennet" arrival="23:38" departure="23:39"/>
    <stop station="Marsh End" arrival="23:44" departure="23:45"/>
    <stop station="Linden" arrival="23:49" departure="23:50"/>
    <stop station="Aldwick" arrival="23:54"/>
  </train>
  <train number="3001" category="RB" line="RB 3">
    <stop station="Aldwick" departure="05:34"/>
    <stop station="Pellam" arrival="05:39" departure="05:40"/>
    <stop station="Quarry Hill" arrival="05:46" departure="05:47"/>
    <stop station="Redbrook" arrival="05:52" departure="05:53"/>
    <stop station="Saltby" arrival="06:00" departure="06:01"/>
    <stop station="Thornau" arrival="06:07"/>
  </train>
  <train number="3002" category="RB" line="RB 3">
    <stop station="Thornau" departure="06:14"/>
    <stop station="Saltby" arrival="06:20" departure="06:21"/>
    <stop station="Redbrook" arrival="06:28" departure="06:29"/>
    <stop station="Quarry Hill" arrival="06:34" departure="06:35"/>
    <stop station="Pellam" arrival="06:41" departure="06:42"/>
    <stop station="Aldwick" arrival="06:47"/>
  </train>
  <train number="3003" category="RB" line="RB 3">
    <stop station="Aldwick" departure="06:34"/>
    <stop station="Pellam" arrival="06:39" departure="06:40"/>
    <stop station="Quarry Hill" arrival="06:46" departure="06:47"/>
    <stop station="Redbrook" arrival="06:52" departure="06:53"/>
    <stop station="Saltby" arrival="07:00" departure="07:01"/>
    <stop station="Thornau" arrival="07:07"/>
  </train>
  <train number="3004" category="RB" line="RB 3">
    <stop station="Thornau" departure="07:14"/>
    <stop station="Saltby" arrival="07:20" departure="07:21"/>
    <stop station="Redbrook" arrival="07:28" departure="07:29"/>
    <stop station="Quarry Hill" arrival="07:34" departure="07:35"/>
    <stop station="Pellam" arrival="07:41" departure="07:42"/>
    <stop station="Aldwick" arrival="07:47"/>
  </train>
  <train number="3005" category="RB" line="RB 3">
    <stop station="Aldwick" departure="07:34"/>
    <stop station="Pellam" arrival="07:39" departure="07:40"/>
    <stop station="Quarry Hill" arrival="07:46" departure="07:47"/>
    <stop station="Redbrook" arrival="07:52" departure="07:53"/>
    <stop station="Saltby" arrival="08:00" departure="08:01"/>
    <stop station="Thornau" arrival="08:07"/>
  </train>
  <train number="3006" category="RB" line="RB 3">
    <stop station="Thornau" departure="08:14"/>
    <stop station="Saltby" arrival="08:20" departure="08:21"/>
    <stop station="Redbrook" arrival="08:28" departure="08:29"/>
    <stop station="Quarry Hill" arrival="08:34" departure="08:35"/>
    <stop station="Pellam" arrival="08:41" departure="08:42"/>
    <stop station="Aldwick" arrival="08:47"/>
  </train>
  <train number="3007" category="RB" line="RB 3">
    <stop station="Aldwick" departure="08:34"/>
    <stop station="Pellam" arrival="08:39" departure="08:40"/>
    <stop station="Quarry Hill" arrival="08:46" departure="08:47"/>
    <stop station="Redbrook" arrival="08:52" departure="08:53"/>
    <stop station="Saltby" arrival="09:00" departure="09:01"/>
    <stop station="Thornau" arrival="09:07"/>
  </train>
  <train number="3008" category="RB" line="RB 3">
    <stop station="Thornau" departure="09:14"/>
    <stop station="Saltby" arrival="09:20" departure="09:21"/>
    <stop station="Redbrook" arrival="09:28" departure="09:29"/>
    <stop station="Quarry Hill" arrival="09:34" departure="09:35"/>
    <stop station="Pellam" arrival="09:41" departure="09:42"/>
    <stop station="Aldwick" arrival="09:47"/>
  </train>
  <train number="3009" category="RB" line="RB 3">
    <stop station="Aldwick" departure="09:34"/>
    <stop station="Pellam" arrival="09:39" departure="09:40"/>
    <stop station="Quarry Hill" arrival="09:46" departure="09:47"/>
    <stop station="Redbrook" arrival="09:52" departure="09:53"/>
    <stop station="Saltby" arrival="10:00" departure="10:01"/>
    <stop station="Thornau" arrival="10:07"/>
  </train>
  <train number="3010" category="RB" line="RB 3">
    <stop station="Thornau" departure="10:14"/>
    <stop station="Saltby" arrival="10:20" departure="10:21"/>
    <stop station="Redbrook" arrival="10:28" departure="10:29"/>
    <stop station="Quarry Hill" arrival="10:34" departure="10:35"/>
    <stop station="Pellam" arrival="10:41" departure="10:42"/>
    <stop station="Aldwick" arrival="10:47"/>
  </train>
  <train number="3011" category="RB" line="RB 3">
    <stop station="Aldwick" departure="10:34"/>
    <stop station="Pellam" arrival="10:39" departure="10:40"/>
    <stop station="Quarry Hill" arrival="10:46" departure="10:47"/>
    <stop station="Redbrook" arrival="10:52" departure="10:53"/>
    <stop station="Saltby" arrival="11:00" departure="11:01"/>
    <stop station="Thornau" arrival="11:07"/>
  </train>
  <train number="3012" category="RB" line="RB 3">
    <stop station="Thornau" departure="11:14"/>
    <stop station="Saltby" arrival="11:20" departure="11:21"/>
    <stop station="Redbrook" arrival="11:28" departure="11:29"/>
    <stop station="Quarry Hill" arrival="11:34" departure="11:35"/>
    <stop station="Pellam" arrival="11:41" departure="11:42"/>
    <stop station="Aldwick" arrival="11:47"/>
  </train>
  <train number="3013" category="RB" line="RB 3">
    <stop station="Aldwick" departure="11:34"/>
    <stop station="Pellam" arrival="11:39" departure="11:40"/>
    <stop station="Quarry Hill" arrival="11:46" departure="11:47"/>
    <stop station="Redbrook" arrival="11:52" departure="11:53"/>
    <stop station="Saltby" arrival="12:00" departure="12:01"/>
    <stop station="Thornau" arrival="12:07"/>
  </train>
  <train number="3014" category="RB" line="RB 3">
    <stop station="Thornau" departure="12:14"/>
    <stop station="Saltby" arrival="12:20" departure="12:21"/>
    <stop station="Redbrook" arrival="12:28" departure="12:29"/>
    <stop station="Quarry Hill" arrival="12:34" departure="12:35"/>
    <stop station="Pellam" arrival="12:41" departure="12:42"/>
    <stop station="Aldwick" arrival="12:47"/>
  </train>
  <train number="3015" category="RB" line="RB 3">
    <stop station="Aldwick" departure="12:34"/>
    <stop station="Pellam" arrival="12:39" departure="12:40"/>
    <stop station="Quarry Hill" arrival="12:46" departure="12:47"/>
    <stop station="Redbrook" arrival="12:52" departure="12:53"/>
    <stop station="Saltby" arrival="13:00" departure="13:01"/>
    <stop station="Thornau" arrival="13:07"/>
  </train>
  <train number="3016" category="RB" line="RB 3">
    <stop station="Thornau" departure="13:14"/>
    <stop station="Saltby" arrival="13:20" departure="13:21"/>
    <stop station="Redbrook" arrival="13:28" departure="13:29"/>
    <stop station="Quarry Hill" arrival="13:34" departure="13:35"/>
    <stop station="Pellam" arrival="13:41" departure="13:42"/>
    <stop station="Aldwick" arrival="13:47"/>
  </train>
  <train number="3017" category="RB" line="RB 3">
    <stop station="Aldwick" departure="13:34"/>
    <stop station="Pellam" arrival="13:39" departure="13:40"/>
    <stop station="Quarry Hill" arrival="13:46" departure="13:47"/>
    <stop station="Redbrook" arrival="13:52" departure="13:53"/>
    <stop station="Saltby" arrival="14:00" departure="14:01"/>
    <stop station="Thornau" arrival="14:07"/>
  </train>
  <train number="3018" category="RB" line="RB 3">
    <stop station="Thornau" departure="14:14"/>
    <stop station="Saltby" arrival="14:20" departure="14:21"/>
    <stop station="Redbrook" arrival="14:28" departure="14:29"/>
    <stop station="Quarry Hill" arrival="14:34" departure="14:35"/>
    <stop station="Pellam" arrival="14:41" departure="14:42"/>
    <stop station="Aldwick" arrival="14:47"/>
  </train>
  <train number="3019" category="RB" line="RB 3">
    <stop station="Aldwick" departure="14:34"/>
    <stop station="Pellam" arrival="14:39" departure="14:40"/>
    <stop station="Quarry Hill" arrival="14:46" departure="14:47"/>
    <stop station="Redbrook" arrival="14:52" departure="14:53"/>
    <stop station="Saltby" arrival="15:00" departure="15:01"/>
    <stop station="Thornau" arrival="15:07"/>
  </train>
  <train number="3020" category="RB" line="RB 3">
    <stop station="Thornau" departure="15:14"/>
    <stop station="Saltby" arrival="15:20" departure="15:21"/>
    <stop station="Redbrook" arrival="15:28" departure="15:29"/>
    <stop station="Quarry Hill" arrival="15:34" departure="15:35"/>
    <stop station="Pellam" arrival="15:41" departure="15:42"/>
    <stop station="Aldwick" arrival="15:47"/>
  </train>
  <train number="3021" category="RB" line="RB 3">
    <stop station="Aldwick" departure="15:34"/>
    <stop station="Pellam" arrival="15:39" departure="15:40"/>
    <stop station="Quarry Hill" arrival="15:46" departure="15:47"/>
    <stop station="Redbrook" arrival="15:52" departure="15:53"/>
    <stop station="Saltby" arrival="16:00" departure="16:01"/>
    <stop station="Thornau" arrival="16:07"/>
  </train>
  <train number="3022" category="RB" line="RB 3">
    <stop station="Thornau" departure="16:14"/>
    <stop station="Saltby" arrival="16:20" departure="16:21"/>
    <stop station="Redbrook" arrival="16:28" departure="16:29"/>
    <stop station="Quarry Hill" arrival="16:34" departure="16:35"/>
    <stop station="Pellam" arrival="16:41" departure="16:42"/>
    <stop station="Aldwick" arrival="16:47"/>
  </train>
  <train number="3023" category="RB" line="RB 3">
    <stop station="Aldwick" departure="16:34"/>
    <stop station="Pellam" arrival="16:39" departure="16:40"/>
    <stop station="Quarry Hill" arrival="16:46" departure="16:47"/>
    <stop station="Redbrook" arrival="16:52" departure="16:53"/>
    <stop station="Saltby" arrival="17:00" departure="17:01"/>
    <stop station="Thornau" arrival="17:07"/>
  </train>
  <train number="3024" category="RB" line="RB 3">
    <stop station="Thornau" departure="17:14"/>
    <stop station="Saltby" arrival="17:20" departure="17:21"/>
    <stop station="Redbrook" arrival="17:28" departure="17:29"/>
    <stop station="Quarry Hill" arrival="17:34" departure="17:35"/>
    <stop station="Pellam" arrival="17:41" departure="17:42"/>
    <stop station="Aldwick" arrival="17:47"/>
  </train>
  <train number="3025" category="RB" line="RB 3">
    <stop station="Aldwick" departure="17:34"/>
    <stop station="Pellam" arrival="17:39" departure="17:40"/>
    <stop station="Quarry Hill" arrival="17:46" departure="17:47"/>
    <stop station="Redbrook" arrival="17:52" departure="17:53"/>
    <stop station="Saltby" arrival="18:00" departure="18:01"/>
    <stop station="Thornau" arrival="18:07"/>
  </train>
  <train number="3026" category="RB" line="RB 3">
    <stop station="Thornau" departure="18:14"/>
    <stop station="Saltby" arrival="18:20" departure="18:21"/>
    <stop station="Redbrook" arrival="18:28" departure="18:29"/>
    <stop station="Quarry Hill" arrival="18:34" departure="18:35"/>
    <stop station="Pellam" arrival="18:41" departure="18:42"/>
    <stop station="Aldwick" arrival="18:47"/>
  </train>
  <train number="3027" category="RB" line="RB 3">
    <stop station="Aldwick" departure="18:34"/>
    <stop station="Pellam" arrival="18:39" departure="18:40"/>
    <stop station="Quarry Hill" arrival="18:46" departure="18:47"/>
    <stop station="Redbrook" arrival="18:52" departure="18:53"/>
    <stop station="Saltby" arrival="19:00" departure="19:01"/>
    <stop station="Thornau" arrival="19:07"/>
  </train>
  <train number="3028" category="RB" line="RB 3">
    <stop station="Thornau" departure="19:14"/>
    <stop station="Saltby" arrival="19:20" departure="19:21"/>
    <stop station="Redbrook" arrival="19:28" departure="19:29"/>
    <stop station="Quarry Hill" arrival="19:34" departure="19:35"/>
    <stop station="Pellam" arrival="19:41" departure="19:42"/>
    <stop station="Aldwick" arrival="19:47"/>
  </train>
  <train number="3029" category="RB" line="RB 3">
    <stop station="Aldwick" departure="19:34"/>
    <stop station="Pellam" arrival="19:39" departure="19:40"/>
    <stop station="Quarry Hill" arrival="19:46" departure="19:47"/>
    <stop station="Redbrook" arrival="19:52" departure="19:53"/>
    <stop station="Saltby" arrival="20:00" departure="20:01"/>
    <stop station="Thornau" arrival="20:07"/>
  </train>
  <train number="3030" category="RB" line="RB 3">
    <stop station="Thornau" departure="20:14"/>
    <stop station="Saltby" arrival="20:20" departure="20:21"/>
    <stop station="Redbrook" arrival="20:28" departure="20:29"/>
    <stop station="Quarry Hill" arrival="20:34" departure="20:35"/>
    <stop station="Pellam" arrival="20:41" departure="20:42"/>
    <stop station="Aldwick" arrival="20:47"/>
  </train>
  <train number="3031" category="RB" line="RB 3">
    <stop station="Aldwick" departure="20:34"/>
    <stop station="Pellam" arrival="20:39" departure="20:40"/>
    <stop station="Quarry Hill" arrival="20:46" departure="20:47"/>
    <stop station="Redbrook" arrival="20:52" departure="20:53"/>
    <stop station="Saltby" arrival="21:00" departure="21:01"/>
    <stop station="Thornau" arrival="21:07"/>
  </train>
  <train number="3032" category="RB" line="RB 3">
    <stop station="Thornau" departure="21:14"/>
    <stop station="Saltby" arrival="21:20" departure="21:21"/>
    <stop station="Redbrook" arrival="21:28" departure="21:29"/>
    <stop station="Quarry Hill" arrival="21:34" departure="21:35"/>
    <stop station="Pellam" arrival="21:41" departure="21:42"/>
    <stop station="Aldwick" arrival="21:47"/>
  </train>
  <train number="3033" category="RB" line="RB 3">
    <stop station="Aldwick" departure="21:34"/>
    <stop station="Pellam" arrival="21:39" departure="21:40"/>
    <stop station="Quarry Hill" arrival="21:46" departure="21:47"/>
    <stop station="Redbrook" arrival="21:52" departure="21:53"/>
    <stop station="Saltby" arrival="22:00" departure="22:01"/>
    <stop station="Thornau" arrival="22:07"/>
  </train>
  <train number="3034" category="RB" line="RB 3">
    <stop station="Thornau" departure="22:14"/>
    <stop station="Saltby" arrival="22:20" departure="22:21"/>
    <stop station="Redbrook" arrival="22:28" departure="22:29"/>
    <stop station="Quarry Hill" arrival="22:34" departure="22:35"/>
    <stop station="Pellam" arrival="22:41" departure="22:42"/>
    <stop station="Aldwick" arrival="22:47"/>
  </train>
  <train number="4001" category="S" line="S 4">
    <stop station="Aldwick" departure="04:58"/>
    <stop station="Westgate" arrival="05:01" departure="05:02"/>
    <stop station="University" arrival="05:05" departure="05:06"/>
    <stop station="Vale Park" arrival="05:10" departure="05:11"/>
    <stop station="Yarrow" arrival="05:15" departure="05:16"/>
    <stop station="Airport" arrival="05:21"/>
  </train>
  <train number="4002" category="S" line="S 4">
    <stop station="Airport" departure="05:27"/>
    <stop station="Yarrow" arrival="05:32" departure="05:33"/>
    <stop station="Vale Park" arrival="05:37" departure="05:38"/>
    <stop station="University" arrival="05:42" departure="05:43"/>
    <stop station="Westgate" arrival="05:46" departure="05:47"/>
    <stop station="Aldwick" arrival="05:50"/>
  </train>
  <train number="4003" category="S" line="S 4">
    <stop station="Aldwick" departure="05:28"/>
    <stop station="Westgate" arrival="05:31" departure="05:32"/>
    <stop station="University" arrival="05:35" departure="05:36"/>
    <stop station="Vale Park" arrival="05:40" departure="05:41"/>
    <stop station="Yarrow" arrival="05:45" departure="05:46"/>
    <stop station="Airport" arrival="05:51"/>
  </train>
  <train number="4004" category="S" line="S 4">
    <stop station="Airport" departure="05:57"/>
    <stop station="Yarrow" arrival="06:02" departure="06:03"/>
    <stop station="Vale Park" arrival="06:07" departure="06:08"/>
    <stop station="University" arrival="06:12" departure="06:13"/>
    <stop station="Westgate" arrival="06:16" departure="06:17"/>
    <stop station="Aldwick" arrival="06:20"/>
  </train>
  <train number="4005" category="S" line="S 4">
    <stop station="Aldwick" departure="05:58"/>
    <stop station="Westgate" arrival="06:01" departure="06:02"/>
    <stop station="University" arrival="06:05" departure="06:06"/>
    <stop station="Vale Park" arrival="06:10" departure="06:11"/>
    <stop station="Yarrow" arrival="06:15" departure="06:16"/>
    <stop station="Airport" arrival="06:21"/>
  </train>
  <train number="4006" category="S" line="S 4">
    <stop station="Airport" departure="06:27"/>
    <stop station="Yarrow" arrival="06:32" departure="06:33"/>
    <stop station="Vale Park" arrival="06:37" departure="06:38"/>
    <stop station="University" arrival="06:42" departure="06:43"/>
    <stop station="Westgate" arrival="06:46" departure="06:47"/>
    <stop station="Aldwick" arrival="06:50"/>
  </train>
  <train number="4007" category="S" line="S 4">
    <stop station="Aldwick" departure="06:28"/>
    <stop station="Westgate" arrival="06:31" departure="06:32"/>
    <stop station="University" arrival="06:35" departure="06:36"/>
    <stop station="Vale Park" arrival="06:40" departure="06:41"/>
    <stop station="Yarrow" arrival="06:45" departure="06:46"/>
    <stop station="Airport" arrival="06:51"/>
  </train>
  <train number="4008" category="S" line="S 4">
    <stop station="Airport" departure="06:57"/>
    <stop station="Yarrow" arrival="07:02" departure="07:03"/>
    <stop station="Vale Park" arrival="07:07" departure="07:08"/>
    <stop station="University" arrival="07:12" departure="07:13"/>
    <stop station="Westgate" arrival="07:16" departure="07:17"/>
    <stop station="Aldwick" arrival="07:20"/>
  </train>
  <train number="4009" category="S" line="S 4">
    <stop station="Aldwick" departure="06:58"/>
    <stop station="Westgate" arrival="07:01" departure="07:02"/>
    <stop station="University" arrival="07:05" departure="07:06"/>
    <stop station="Vale Park" arrival="07:10" departure="07:11"/>
    <stop station="Yarrow" arrival="07:15" departure="07:16"/>
    <stop station="Airport" arrival="07:21"/>
  </train>
  <train number="4010" category="S" line="S 4">
    <stop station="Airport" departure="07:27"/>
    <stop station="Yarrow" arrival="07:32" departure="07:33"/>
    <stop station="Vale Park" arrival="07:37" departure="07:38"/>
    <stop station="University" arrival="07:42" departure="07:43"/>
    <stop station="Westgate" arrival="07:46" departure="07:47"/>
    <stop station="Aldwick" arrival="07:50"/>
  </train>
  <train number="4011" category="S" line="S 4">
    <stop station="Aldwick" departure="07:28"/>
    <stop station="Westgate" arrival="07:31" departure="07:32"/>
    <stop station="University" arrival="07:35" departure="07:36"/>
    <stop station="Vale Park" arrival="07:40" departure="07:41"/>
    <stop station="Yarrow" arrival="07:45" departure="07:46"/>
    <stop station="Airport" arrival="07:51"/>
  </train>
  <train number="4012" category="S" line="S 4">
    <stop station="Airport" departure="07:57"/>
    <stop station="Yarrow" arrival="08:02" departure="08:03"/>
    <stop station="Vale Park" arrival="08:07" departure="08:08"/>
    <stop station="University" arrival="08:12" departure="08:13"/>
    <stop station="Westgate" arrival="08:16" departure="08:17"/>
    <stop station="Aldwick" arrival="08:20"/>
  </train>
  <train number="4013" category="S" line="S 4">
    <stop station="Aldwick" departure="07:58"/>
    <stop station="Westgate" arrival="08:01" departure="08:02"/>
    <stop station="University" arrival="08:05" departure="08:06"/>
    <stop station="Vale Park" arrival="08:10" departure="08:11"/>
    <stop station="Yarrow" arrival="08:15" departure="08:16"/>
    <stop station="Airport" arrival="08:21"/>
  </train>
  <train number="4014" category="S" line="S 4">
    <stop station="Airport" departure="08:27"/>
    <stop station="Yarrow" arrival="08:32" departure="08:33"/>
    <stop station="Vale Park" arrival="08:37" departure="08:38"/>
    <stop station="University" arrival="08:42" departure="08:43"/>
    <stop station="Westgate" arrival="08:46" departure="08:47"/>
    <stop station="Aldwick" arrival="08:50"/>
  </train>
  <train number="4015" category="S" line="S 4">
    <stop station="Aldwick" departure="08:28"/>
    <stop station="Westgate" arrival="08:31" departure="08:32"/>
    <stop station="University" arrival="08:35" departure="08:36"/>
    <stop station="Vale Park" arrival="08:40" departure="08:41"/>
    <stop station="Yarrow" arrival="08:45" departure="08:46"/>
    <stop station="Airport" arrival="08:51"/>
  </train>
  <train number="4016" category="S" line="S 4">
    <stop station="Airport" departure="08:57"/>
    <stop station="Yarrow" arrival="09:02" departure="09:03"/>
    <stop station="Vale Park" arrival="09:07" departure="09:08"/>
    <stop station="University" arrival="09:12" departure="09:13"/>
    <stop station="Westgate" arrival="09:16" departure="09:17"/>
    <stop station="Aldwick" arrival="09:20"/>
  </train>
  <train number="4017" category="S" line="S 4">
    <stop station="Aldwick" departure="08:58"/>
    <stop station="Westgate" arrival="09:01" departure="09:02"/>
    <stop station="University" arrival="09:05" departure="09:06"/>
    <stop station="Vale Park" arrival="09:10" departure="09:11"/>
    <stop station="Yarrow" arrival="09:15" departure="09:16"/>
    <stop station="Airport" arrival="09:21"/>
  </train>
  <train number="4018" category="S" line="S 4">
    <stop station="Airport" departure="09:27"/>
    <stop station="Yarrow" arrival="09:32" departure="09:33"/>
    <stop station="Vale Park" arrival="09:37" departure="09:38"/>
    <stop station="University" arrival="09:42" departure="09:43"/>
    <stop station="Westgate" arrival="09:46" departure="09:47"/>
    <stop station="Aldwick" arrival="09:50"/>
  </train>
  <train number="4019" category="S" line="S 4">
    <stop station="Aldwick" departure="09:28"/>
    <stop station="Westgate" arrival="09:31" departure="09:32"/>
    <stop station="University" arrival="09:35" departure="09:36"/>
    <stop station="Vale Park" arrival="09:40" departure="09:41"/>
    <stop station="Yarrow" arrival="09:45" departure="09:46"/>
    <stop station="Airport" arrival="09:51"/>
  </train>
  <train number="4020" category="S" line="S 4">
    <stop station="Airport" departure="09:57"/>
    <stop station="Yarrow" arrival="10:02" departure="10:03"/>
    <stop station="Vale Park" arrival="10:07" departure="10:08"/>
    <stop station="University" arrival="10:12" departure="10:13"/>
    <stop station="Westgate" arrival="10:16" departure="10:17"/>
    <stop station="Aldwick" arrival="10:20"/>
  </train>
  <train number="4021" category="S" line="S 4">
    <stop station="Aldwick" departure="09:58"/>
    <stop station="Westgate" arrival="10:01" departure="10:02"/>
    <stop station="University" arrival="10:05" departure="10:06"/>
    <stop station="Vale Park" arrival="10:10" departure="10:11"/>
    <stop station="Yarrow" arrival="10:15" departure="10:16"/>
    <stop station="Airport" arrival="10:21"/>
  </train>
  <train number="4022" category="S" line="S 4">
    <stop station="Airport" departure="10:27"/>
    <stop station="Yarrow" arrival="10:32" departure="10:33"/>
    <stop station="Vale Park" arrival="10:37" departure="10:38"/>
    <stop station="University" arrival="10:42" departure="10:43"/>
    <stop station="Westgate" arrival="10:46" departure="10:47"/>
    <stop station="Aldwick" arrival="10:50"/>
  </train>
  <train number="4023" category="S" line="S 4">
    <stop station="Aldwick" departure="10:28"/>
    <stop station="Westgate" arrival="10:31" departure="10:32"/>
    <stop station="University" arrival="10:35" departure="10:36"/>
    <stop station="Vale Park" arrival="10:40" departure="10:41"/>
    <stop station="Yarrow" arrival="10:45" departure="10:46"/>
    <stop station="Airport" arrival="10:51"/>
  </train>
  <train number="4024" category="S" line="S 4">
    <stop station="Airport" departure="10:57"/>
    <stop station="Yarrow" arrival="11:02" departure="11:03"/>
    <stop station="Vale Park" arrival="11:07" departure="11:08"/>
    <stop station="University" arrival="11:12" departure="11:13"/>
    <stop station="Westgate" arrival="11:16" departure="11:17"/>
    <stop station="Aldwick" arrival="11:20"/>
  </train>
  <train number="4025" category="S" line="S 4">
    <stop station="Aldwick" departure="10:58"/>
    <stop station="Westgate" arrival="11:01" departure="11:02"/>
    <stop station="University" arrival="11:05" departure="11:06"/>
    <stop station="Vale Park" arrival="11:10" departure="11:11"/>
    <stop station="Yarrow" arrival="11:15" departure="11:16"/>
    <stop station="Airport" arrival="11:21"/>
  </train>
  <train number="4026" category="S" line="S 4">
    <stop station="Airport" departure="11:27"/>
    <stop station="Yarrow" arrival="11:32" departure="11:33"/>
    <stop station="Vale Park" arrival="11:37" departure="11:38"/>
    <stop station="University" arrival="11:42" departure="11:43"/>
    <stop station="Westgate" arrival="11:46" departure="11:47"/>
    <stop station="Aldwick" arrival="11:50"/>
  </train>
  <train number="4027" category="S" line="S 4">
    <stop station="Aldwick" departure="11:28"/>
    <stop station="Westgate" arrival="11:31" departure="11:32"/>
    <stop station="University" arrival="11:35" departure="11:36"/>
    <stop station="Vale Park" arrival="11:40" departure="11:41"/>
    <stop station="Yarrow" arrival="11:45" departure="11:46"/>
    <stop station="Airport" arrival="11:51"/>
  </train>
  <train number="4028" category="S" line="S 4">
    <stop station="Airport" departure="11:57"/>
    <stop station="Yarrow" arrival="12:02" departure="12:03"/>
    <stop station="Vale Park" arrival="12:07" departure="12:08"/>
    <stop station="University" arrival="12:12" departure="12:13"/>
    <stop station="Westgate" arrival="12:16" departure="12:17"/>
    <stop station="Aldwick" arrival="12:20"/>
  </train>
  <train number="4029" category="S" line="S 4">
    <stop station="Aldwick" departure="11:58"/>
    <stop station="Westgate" arrival="12:01" departure="12:02"/>
    <stop station="University" arrival="12:05" departure="12:06"/>
    <stop station="Vale Park" arrival="12:10" departure="12:11"/>
    <stop station="Yarrow" arrival="12:15" departure="12:16"/>
    <stop station="Airport" arrival="12:21"/>
  </train>
  <train number="4030" category="S" line="S 4">
    <stop station="Airport" departure="12:27"/>
    <stop station="Yarrow" arrival="12:32" departure="12:33"/>
    <stop station="Vale Park" arrival="12:37" departure="12:38"/>
    <stop station="University" arrival="12:42" departure="12:43"/>
    <stop station="Westgate" arrival="12:46" departure="12:47"/>
    <stop station="Aldwick" arrival="12:50"/>
  </train>
  <train number="4031" category="S" line="S 4">
    <stop station="Aldwick" departure="12:28"/>
    <stop station="Westgate" arrival="12:31" departure="12:32"/>
    <stop station="University" arrival="12:35" departure="12:36"/>
    <stop station="Vale Park" arrival="12:40" departure="12:41"/>
    <stop station="Yarrow" arrival="12:45" departure="12:46"/>
    <stop station="Airport" arrival="12:51"/>
  </train>
  <train number="4032" category="S" line="S 4">
    <stop station="Airport" departure="12:57"/>
    <stop station="Yarrow" arrival="13:02" departure="13:03"/>
    <stop station="Vale Park" arrival="13:07" departure="13:08"/>
    <stop station="University" arrival="13:12" departure="13:13"/>
    <stop station="Westgate" arrival="13:16" departure="13:17"/>
    <stop station="Aldwick" arrival="13:20"/>
  </train>
  <train number="4033" category="S" line="S 4">
    <stop station="Aldwick" departure="12:58"/>
    <stop station="Westgate" arrival="13:01" departure="13:02"/>
    <stop station="University" arrival="13:05" departure="13:06"/>
    <stop station="Vale Park" arrival="13:10" departure="13:11"/>
    <stop station="Yarrow" arrival="13:15" departure="13:16"/>
    <stop station="Airport" arrival="13:21"/>
  </train>
  <train number="4034" category="S" line="S 4">
    <stop station="Airport" departure="13:27"/>
    <stop station="Yarrow" arrival="13:32" departure="13:33"/>
    <stop station="Vale Park" arrival="13:37" departure="13:38"/>
    <stop station="University" arrival="13:42" departure="13:43"/>
    <stop station="Westgate" arrival="13:46" departure="13:47"/>
    <stop station="Aldwick" arrival="13:50"/>
  </train>
  <train number="4035" category="S" line="S 4">
    <stop station="Aldwick" departure="13:28"/>
    <stop station="Westgate" arrival="13:31" departure="13:32"/>
    <stop station="University" arrival="13:35" departure="13:36"/>
    <stop station="Vale Park" arrival="13:40" departure="13:41"/>
    <stop station="Yarrow" arrival="13:45" departure="13:46"/>
    <stop station="Airport" arrival="13:51"/>
  </train>
  <train number="4036" category="S" line="S 4">
    <stop station="Airport" departure="13:57"/>
    <stop station="Yarrow" arrival="14:02" departure="14:03"/>
    <stop station="Vale Park" arrival="14:07" departure="14:08"/>
    <stop station="University" arrival="14:12" departure="14:13"/>
    <stop station="Westgate" arrival="14:16" departure="14:17"/>
    <stop station="Aldwick" arrival="14:20"/>
  </train>
  <train number="4037" category="S" line="S 4">
    <stop station="Aldwick" departure="13:58"/>
    <stop station="Westgate" arrival="14:01" departure="14:02"/>
    <stop station="University" arrival="14:05" departure="14:06"/>
    <stop station="Vale Park" arrival="14:10" departure="14:11"/>
    <stop station="Yarrow" arrival="14:15" departure="14:16"/>
    <stop station="Airport" arrival="14:21"/>
  </train>
  <train number="4038" category="S" line="S 4">
    <stop station="Airport" departure="14:27"/>
    <stop station="Yarrow" arrival="14:32" departure="14:33"/>
    <stop station="Vale Park" arrival="14:37" departure="14:38"/>
    <stop station="University" arrival="14:42" departure="14:43"/>
    <stop station="Westgate" arrival="14:46" departure="14:47"/>
    <stop station="Aldwick" arrival="14:50"/>
  </train>
  <train number="4039" category="S" line="S 4">
    <stop station="Aldwick" departure="14:28"/>
    <stop station="Westgate" arrival="14:31" departure="14:32"/>
    <stop station="University" arrival="14:35" departure="14:36"/>
    <stop station="Vale Park" arrival="14:40" departure="14:41"/>
    <stop station="Yarrow" arrival="14:45" departure="14:46"/>
    <stop station="Airport" arrival="14:51"/>
  </train>
  <train number="4040" category="S" line="S 4">
    <stop station="Airport" departure="14:57"/>
    <stop station="Yarrow" arrival="15:02" departure="15:03"/>
    <stop station="Vale Park" arrival="15:07" departure="15:08"/>
    <stop station="University" arrival="15:12" departure="15:13"/>
    <stop station="Westgate" arrival="15:16" departure="15:17"/>
    <stop station="Aldwick" arrival="15:20"/>
  </train>
  <train number="4041" category="S" line="S 4">
    <stop station="Aldwick" departure="14:58"/>
    <stop station="Westgate" arrival="15:01" departure="15:02"/>
    <stop station="University" arrival="15:05" departure="15:06"/>
    <stop station="Vale Park" arrival="15:10" departure="15:11"/>
    <stop station="Yarrow" arrival="15:15" departure="15:16"/>
    <stop station="Airport" arrival="15:21"/>
  </train>
  <train number="4042" category="S" line="S 4">
    <stop station="Airport" departure="15:27"/>
    <stop station="Yarrow" arrival="15:32" departure="15:33"/>
    <stop station="Vale Park" arrival="15:37" departure="15:38"/>
    <stop station="University" arrival="15:42" departure="15:43"/>
    <stop station="Westgate" arrival="15:46" departure="15:47"/>
    <stop station="Aldwick" arrival="15:50"/>
  </train>
  <train number="4043" category="S" line="S 4">
    <stop station="Aldwick" departure="15:28"/>
    <stop station="Westgate" arrival="15:31" departure="15:32"/>
    <stop station="University" arrival="15:35" departure="15:36"/>
    <stop station="Vale Park" arrival="15:40" departure="15:41"/>
    <stop station="Yarrow" arrival="15:45" departure="15:46"/>
    <stop station="Airport" arrival="15:51"/>
  </train>
  <train number="4044" category="S" line="S 4">
    <stop station="Airport" departure="15:57"/>
    <stop station="Yarrow" arrival="16:02" departure="16:03"/>
    <stop station="Vale Park" arrival="16:07" departure="16:08"/>
    <stop station="University" arrival="16:12" departure="16:13"/>
    <stop station="Westgate" arrival="16:16" departure="16:17"/>
    <stop station="Aldwick" arrival="16:20"/>
  </train>
  <train number="4045" category="S" line="S 4">
    <stop station="Aldwick" departure="15:58"/>
    <stop station="Westgate" arrival="16:01" departure="16:02"/>
    <stop station="University" arrival="16:05" departure="16:06"/>
    <stop station="Vale Park" arrival="16:10" departure="16:11"/>
    <stop station="Yarrow" arrival="16:15" departure="16:16"/>
    <stop station="Airport" arrival="16:21"/>
  </train>
  <train number="4046" category="S" line="S 4">
    <stop station="Airport" departure="16:27"/>
    <stop station="Yarrow" arrival="16:32" departure="16:33"/>
    <stop station="Vale Park" arrival="16:37" departure="16:38"/>
    <stop station="University" arrival="16:42" departure="16:43"/>
    <stop station="Westgate" arrival="16:46" departure="16:47"/>
    <stop station="Aldwick" arrival="16:50"/>
  </train>
  <train number="4047" category="S" line="S 4">
    <stop station="Aldwick" departure="16:28"/>
    <stop station="Westgate" arrival="16:31" departure="16:32"/>
    <stop station="University" arrival="16:35" departure="16:36"/>
    <stop station="Vale Park" arrival="16:40" departure="16:41"/>
    <stop station="Yarrow" arrival="16:45" departure="16:46"/>
    <stop station="Airport" arrival="16:51"/>
  </train>
  <train number="4048" category="S" line="S 4">
    <stop station="Airport" departure="16:57"/>
    <stop station="Yarrow" arrival="17:02" departure="17:03"/>
    <stop station="Vale Park" arrival="17:07" departure="17:08"/>
    <stop station="University" arrival="17:12" departure="17:13"/>
    <stop station="Westgate" arrival="17:16" departure="17:17"/>
    <stop station="Aldwick" arrival="17:20"/>
  </train>
  <train number="4049" category="S" line="S 4">
    <stop station="Aldwick" departure="16:58"/>
    <stop station="Westgate" arrival="17:01" departure="17:02"/>
    <stop station="University" arrival="17:05" departure="17:06"/>
    <stop station="Vale Park" arrival="17:10" departure="17:11"/>
    <stop station="Yarrow" arrival="17:15" departure="17:16"/>
    <stop station="Airport" arrival="17:21"/>
  </train>
  <train number="4050" category="S" line="S 4">
    <stop station="Airport" departure="17:27"/>
    <stop station="Yarrow" arrival="17:32" departure="17:33"/>
    <stop station="Vale Park" arrival="17:37" departure="17:38"/>
    <stop station="University" arrival="17:42" departure="17:43"/>
    <stop station="Westgate" arrival="17:46" departure="17:47"/>
    <stop station="Aldwick" arrival="17:50"/>
  </train>
  <train number="4051" category="S" line="S 4">
    <stop station="Aldwick" departure="17:28"/>
    <stop station="Westgate" arrival="17:31" departure="17:32"/>
    <stop station="University" arrival="17:35" departure="17:36"/>
    <stop station="Vale Park" arrival="17:40" departure="17:41"/>
    <stop station="Yarrow" arrival="17:45" departure="17:46"/>
    <stop station="Airport" arrival="17:51"/>
  </train>
  <train number="4052" category="S" line="S 4">
    <stop station="Airport" departure="17:57"/>
    <stop station="Yarrow" arrival="18:02" departure="18:03"/>
    <stop station="Vale Park" arrival="18:07" departure="18:08"/>
    <stop station="University" arrival="18:12" departure="18:13"/>
    <stop station="Westgate" arrival="18:16" departure="18:17"/>
    <stop station="Aldwick" arrival="18:20"/>
  </train>
  <train number="4053" category="S" line="S 4">
    <stop station="Aldwick" departure="17:58"/>
    <stop station="Westgate" arrival="18:01" departure="18:02"/>
    <stop station="University" arrival="18:05" departure="18:06"/>
    <stop station="Vale Park" arrival="18:10" departure="18:11"/>
    <stop station="Yarrow" arrival="18:15" departure="18:16"/>
    <stop station="Airport" arrival="18:21"/>
  </train>
  <train number="4054" category="S" line="S 4">
    <stop station="Airport" departure="18:27"/>
    <stop station="Yarrow" arrival="18:32" departure="18:33"/>
    <stop station="Vale Park" arrival="18:37" departure="18:38"/>
    <stop station="University" arrival="18:42" departure="18:43"/>
    <stop station="Westgate" arrival="18:46" departure="18:47"/>
    <stop station="Aldwick" arrival="18:50"/>
  </train>
  <train number="4055" category="S" line="S 4">
    <stop station="Aldwick" departure="18:28"/>
    <stop station="Westgate" arrival="18:31" departure="18:32"/>
    <stop station="University" arrival="18:35" departure="18:36"/>
    <stop station="Vale Park" arrival="18:40" departure="18:41"/>
    <stop station="Yarrow" arrival="18:45" departure="18:46"/>
    <stop station="Airport" arrival="18:51"/>
  </train>
  <train number="4056" category="S" line="S 4">
    <stop station="Airport" departure="18:57"/>
    <stop station="Yarrow" arrival="19:02" departure="19:03"/>
    <stop station="Vale Park" arrival="19:07" departure="19:08"/>
    <stop station="University" arrival="19:12" departure="19:13"/>
    <stop station="Westgate" arrival="19:16" departure="19:17"/>
    <stop station="Aldwick" arrival="19:20"/>
  </train>
  <train number="4057" category="S" line="S 4">
    <stop station="Aldwick" departure="18:58"/>
    <stop station="Westgate" arrival="19:01" departure="19:02"/>
    <stop station="University" arrival="19:05" departure="19:06"/>
    <stop station="Vale Park" arrival="19:10" departure="19:11"/>
    <stop station="Yarrow" arrival="19:15" departure="19:16"/>
    <stop station="Airport" arrival="19:21"/>
  </train>
  <train number="4058" category="S" line="S 4">
    <stop station="Airport" departure="19:27"/>
    <stop station="Yarrow" arrival="19:32" departure="19:33"/>
    <stop station="Vale Park" arrival="19:37" departure="19:38"/>
    <stop station="University" arrival="19:42" departure="19:43"/>
    <stop station="Westgate" arrival="19:46" departure="19:47"/>
    <stop station="Aldwick" arrival="19:50"/>
  </train>
  <train number="4059" category="S" line="S 4">
    <stop station="Aldwick" departure="19:28"/>
    <stop station="Westgate" arrival="19:31" departure="19:32"/>
    <stop station="University" arrival="19:35" departure="19:36"/>
    <stop station="Vale Park" arrival="19:40" departure="19:41"/>
    <stop station="Yarrow" arrival="19:45" departure="19:46"/>
    <stop station="Airport" arrival="19:51"/>
  </train>
  <train number="4060" category="S" line="S 4">
    <stop station="Airport" departure="19:57"/>
    <stop station="Yarrow" arrival="20:02" departure="20:03"/>
    <stop station="Vale Park" arrival="20:07" departure="20:08"/>
    <stop station="University" arrival="20:12" departure="20:13"/>
    <stop station="Westgate" arrival="20:16" departure="20:17"/>
    <stop station="Aldwick" arrival="20:20"/>
  </train>
  <train number="4061" category="S" line="S 4">
    <stop station="Aldwick" departure="19:58"/>
    <stop station="Westgate" arrival="20:01" departure="20:02"/>
    <stop station="University" arrival="20:05" departure="20:06"/>
    <stop station="Vale Park" arrival="20:10" departure="20:11"/>
    <stop station="Yarrow" arrival="20:15" departure="20:16"/>
    <stop station="Airport" arrival="20:21"/>
  </train>
  <train number="4062" category="S" line="S 4">
    <stop station="Airport" departure="20:27"/>
    <stop station="Yarrow" arrival="20:32" departure="20:33"/>
    <stop station="Vale Park" arrival="20:37" departure="20:38"/>
    <stop station="University" arrival="20:42" departure="20:43"/>
    <stop station="Westgate" arrival="20:46" departure="20:47"/>
    <stop station="Aldwick" arrival="20:50"/>
  </train>
  <train number="4063" category="S" line="S 4">
    <stop station="Aldwick" departure="20:28"/>
    <stop station="Westgate" arrival="20:31" departure="20:32"/>
    <stop station="University" arrival="20:35" departure="20:36"/>
    <stop station="Vale Park" arrival="20:40" departure="20:41"/>
    <stop station="Yarrow" arrival="20:45" departure="20:46"/>
    <stop station="Airport" arrival="20:51"/>
  </train>
  <train number="4064" category="S" line="S 4">
    <stop station="Airport" departure="20:57"/>
    <stop station="Yarrow" arrival="21:02" departure="21:03"/>
    <stop station="Vale Park" arrival="21:07" departure="21:08"/>
    <stop station="University" arrival="21:12" departure="21:13"/>
    <stop station="Westgate" arrival="21:16" departure="21:17"/>
    <stop station="Aldwick" arrival="21:20"/>
  </train>
  <train number="4065" category="S" line="S 4">
    <stop station="Aldwick" departure="20:58"/>
    <stop station="Westgate" arrival="21:01" departure="21:02"/>
    <stop station="University" arrival="21:05" departure="21:06"/>
    <stop station="Vale Park" arrival="21:10" departure="21:11"/>
    <stop station="Yarrow" arrival="21:15" departure="21:16"/>
    <stop station="Airport" arrival="21:21"/>
  </train>
  <train number="4066" category="S" line="S 4">
    <stop station="Airport" departure="21:27"/>
    <stop station="Yarrow" arrival="21:32" departure="21:33"/>
    <stop station="Vale Park" arrival="21:37" departure="21:38"/>
    <stop station="University" arrival="21:42" departure="21:43"/>
    <stop station="Westgate" arrival="21:46" departure="21:47"/>
    <stop station="Aldwick" arrival="21:50"/>
  </train>
  <train number="4067" category="S" line="S 4">
    <stop station="Aldwick" departure="21:28"/>
    <stop station="Westgate" arrival="21:31" departure="21:32"/>
    <stop station="University" arrival="21:35" departure="21:36"/>
    <stop station="Vale Park" arrival="21:40" departure="21:41"/>
    <stop station="Yarrow" arrival="21:45" departure="21:46"/>
    <stop station="Airport" arrival="21:51"/>
  </train>
  <train number="4068" category="S" line="S 4">
    <stop station="Airport" departure="21:57"/>
    <stop station="Yarrow" arrival="22:02" departure="22:03"/>
    <stop station="Vale Park" arrival="22:07" departure="22:08"/>
    <stop station="University" arrival="22:12" departure="22:13"/>
    <stop station="Westgate" arrival="22:16" departure="22:17"/>
    <stop station="Aldwick" arrival="22:20"/>
  </train>
  <train number="4069" category="S" line="S 4">
    <stop station="Aldwick" departure="21:58"/>
    <stop station="Westgate" arrival="22:01" departure="22:02"/>
    <stop station="University" arrival="22:05" departure="22:06"/>
    <stop station="Vale Park" arrival="22:10" departure="22:11"/>
    <stop station="Yarrow" arrival="22:15" departure="22:16"/>
    <stop station="Airport" arrival="22:21"/>
  </train>
  <train number="4070" category="S" line="S 4">
    <stop station="Airport" departure="22:27"/>
    <stop station="Yarrow" arrival="22:32" departure="22:33"/>
    <stop station="Vale Park" arrival="22:37" departure="22:38"/>
    <stop station="University" arrival="22:42" departure="22:43"/>
    <stop station="Westgate" arrival="22:46" departure="22:47"/>
    <stop station="Aldwick" arrival="22:50"/>
  </train>
  <train number="4071" category="S" line="S 4">
    <stop station="Aldwick" departure="22:28"/>
    <stop station="Westgate" arrival="22:31" departure="22:32"/>
    <stop station="University" arrival="22:35" departure="22:36"/>
    <stop station="Vale Park" arrival="22:40" departure="22:41"/>
    <stop station="Yarrow" arrival="22:45" departure="22:46"/>
    <stop station="Airport" arrival="22:51"/>
  </train>
  <train number="4072" category="S" line="S 4">
    <stop station="Airport" departure="22:57"/>
    <stop station="Yarrow" arrival="23:02" departure="23:03"/>
    <stop station="Vale Park" arrival="23:07" departure="23:08"/>
    <stop station="University" arrival="23:12" departure="23:13"/>
    <stop station="Westgate" arrival="23:16" departure="23:17"/>
    <stop station="Aldwick" arrival="23:20"/>
  </train>
  <train number="4073" category="S" line="S 4">
    <stop station="Aldwick" departure="22:58"/>
    <stop station="Westgate" arrival="23:01" departure="23:02"/>
    <stop station="University" arrival="23:05" departure="23:06"/>
    <stop station="Vale Park" arrival="23:10" departure="23:11"/>
    <stop station="Yarrow" arrival="23:15" departure="23:16"/>
    <stop station="Airport" arrival="23:21"/>
  </train>
  <train number="4074" category="S" line="S 4">
    <stop station="Airport" departure="23:27"/>
    <stop station="Yarrow" arrival="23:32" departure="23:33"/>
    <stop station="Vale Park" arrival="23:37" departure="23:38"/>
    <stop station="University" arrival="23:42" departure="23:43"/>
    <stop station="Westgate" arrival="23:46" departure="23:47"/>
    <stop station="Aldwick" arrival="23:50"/>
  </train>
  <train number="4075" category="S" line="S 4">
    <stop station="Aldwick" departure="23:28"/>
    <stop station="Westgate" arrival="23:31" departure="23:32"/>
    <stop station="University" arrival="23:35" departure="23:36"/>
    <stop station="Vale Park" arrival="23:40" departure="23:41"/>
    <stop station="Yarrow" arrival="23:45" departure="23:46"/>
    <stop station="Airport" arrival="23:51"/>
  </train>
  <train number="4076" category="S" line="S 4">
    <stop station="Airport" departure="23:57"/>
    <stop station="Yarrow" arrival="24:02" departure="24:03"/>
    <stop station="Vale Park" arrival="24:07" departure="24:08"/>
    <stop station="University" arrival="24:12" departure="24:13"/>
    <stop station="Westgate" arrival="24:16" departure="24:17"/>
    <stop station="Aldwick" arrival="24:20"/>
  </train>
  <train number="5001" category="RB" line="RB 5">
    <stop station="Aldwick" departure="05:03"/>
    <stop station="Pellam" arrival="05:08" departure="05:09"/>
    <stop station="Highfold" arrival="05:16" departure="05:17"/>
    <stop station="Ivel" arrival="05:23" departure="05:24"/>
    <stop station="Juniper" arrival="05:32" departure="05:33"/>
    <stop station="Kestrel Bay" arrival="05:40"/>
  </train>
  <train number="5002" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="05:48"/>
    <stop station="Juniper" arrival="05:55" departure="05:56"/>
    <stop station="Ivel" arrival="06:04" departure="06:05"/>
    <stop station="Highfold" arrival="06:11" departure="06:12"/>
    <stop station="Pellam" arrival="06:19" departure="06:20"/>
    <stop station="Aldwick" arrival="06:25"/>
  </train>
  <train number="5003" category="RB" line="RB 5">
    <stop station="Aldwick" departure="06:03"/>
    <stop station="Pellam" arrival="06:08" departure="06:09"/>
    <stop station="Highfold" arrival="06:16" departure="06:17"/>
    <stop station="Ivel" arrival="06:23" departure="06:24"/>
    <stop station="Juniper" arrival="06:32" departure="06:33"/>
    <stop station="Kestrel Bay" arrival="06:40"/>
  </train>
  <train number="5004" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="06:48"/>
    <stop station="Juniper" arrival="06:55" departure="06:56"/>
    <stop station="Ivel" arrival="07:04" departure="07:05"/>
    <stop station="Highfold" arrival="07:11" departure="07:12"/>
    <stop station="Pellam" arrival="07:19" departure="07:20"/>
    <stop station="Aldwick" arrival="07:25"/>
  </train>
  <train number="5005" category="RB" line="RB 5">
    <stop station="Aldwick" departure="07:03"/>
    <stop station="Pellam" arrival="07:08" departure="07:09"/>
    <stop station="Highfold" arrival="07:16" departure="07:17"/>
    <stop station="Ivel" arrival="07:23" departure="07:24"/>
    <stop station="Juniper" arrival="07:32" departure="07:33"/>
    <stop station="Kestrel Bay" arrival="07:40"/>
  </train>
  <train number="5006" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="07:48"/>
    <stop station="Juniper" arrival="07:55" departure="07:56"/>
    <stop station="Ivel" arrival="08:04" departure="08:05"/>
    <stop station="Highfold" arrival="08:11" departure="08:12"/>
    <stop station="Pellam" arrival="08:19" departure="08:20"/>
    <stop station="Aldwick" arrival="08:25"/>
  </train>
  <train number="5007" category="RB" line="RB 5">
    <stop station="Aldwick" departure="08:03"/>
    <stop station="Pellam" arrival="08:08" departure="08:09"/>
    <stop station="Highfold" arrival="08:16" departure="08:17"/>
    <stop station="Ivel" arrival="08:23" departure="08:24"/>
    <stop station="Juniper" arrival="08:32" departure="08:33"/>
    <stop station="Kestrel Bay" arrival="08:40"/>
  </train>
  <train number="5008" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="08:48"/>
    <stop station="Juniper" arrival="08:55" departure="08:56"/>
    <stop station="Ivel" arrival="09:04" departure="09:05"/>
    <stop station="Highfold" arrival="09:11" departure="09:12"/>
    <stop station="Pellam" arrival="09:19" departure="09:20"/>
    <stop station="Aldwick" arrival="09:25"/>
  </train>
  <train number="5009" category="RB" line="RB 5">
    <stop station="Aldwick" departure="09:03"/>
    <stop station="Pellam" arrival="09:08" departure="09:09"/>
    <stop station="Highfold" arrival="09:16" departure="09:17"/>
    <stop station="Ivel" arrival="09:23" departure="09:24"/>
    <stop station="Juniper" arrival="09:32" departure="09:33"/>
    <stop station="Kestrel Bay" arrival="09:40"/>
  </train>
  <train number="5010" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="09:48"/>
    <stop station="Juniper" arrival="09:55" departure="09:56"/>
    <stop station="Ivel" arrival="10:04" departure="10:05"/>
    <stop station="Highfold" arrival="10:11" departure="10:12"/>
    <stop station="Pellam" arrival="10:19" departure="10:20"/>
    <stop station="Aldwick" arrival="10:25"/>
  </train>
  <train number="5011" category="RB" line="RB 5">
    <stop station="Aldwick" departure="10:03"/>
    <stop station="Pellam" arrival="10:08" departure="10:09"/>
    <stop station="Highfold" arrival="10:16" departure="10:17"/>
    <stop station="Ivel" arrival="10:23" departure="10:24"/>
    <stop station="Juniper" arrival="10:32" departure="10:33"/>
    <stop station="Kestrel Bay" arrival="10:40"/>
  </train>
  <train number="5012" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="10:48"/>
    <stop station="Juniper" arrival="10:55" departure="10:56"/>
    <stop station="Ivel" arrival="11:04" departure="11:05"/>
    <stop station="Highfold" arrival="11:11" departure="11:12"/>
    <stop station="Pellam" arrival="11:19" departure="11:20"/>
    <stop station="Aldwick" arrival="11:25"/>
  </train>
  <train number="5013" category="RB" line="RB 5">
    <stop station="Aldwick" departure="11:03"/>
    <stop station="Pellam" arrival="11:08" departure="11:09"/>
    <stop station="Highfold" arrival="11:16" departure="11:17"/>
    <stop station="Ivel" arrival="11:23" departure="11:24"/>
    <stop station="Juniper" arrival="11:32" departure="11:33"/>
    <stop station="Kestrel Bay" arrival="11:40"/>
  </train>
  <train number="5014" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="11:48"/>
    <stop station="Juniper" arrival="11:55" departure="11:56"/>
    <stop station="Ivel" arrival="12:04" departure="12:05"/>
    <stop station="Highfold" arrival="12:11" departure="12:12"/>
    <stop station="Pellam" arrival="12:19" departure="12:20"/>
    <stop station="Aldwick" arrival="12:25"/>
  </train>
  <train number="5015" category="RB" line="RB 5">
    <stop station="Aldwick" departure="12:03"/>
    <stop station="Pellam" arrival="12:08" departure="12:09"/>
    <stop station="Highfold" arrival="12:16" departure="12:17"/>
    <stop station="Ivel" arrival="12:23" departure="12:24"/>
    <stop station="Juniper" arrival="12:32" departure="12:33"/>
    <stop station="Kestrel Bay" arrival="12:40"/>
  </train>
  <train number="5016" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="12:48"/>
    <stop station="Juniper" arrival="12:55" departure="12:56"/>
    <stop station="Ivel" arrival="13:04" departure="13:05"/>
    <stop station="Highfold" arrival="13:11" departure="13:12"/>
    <stop station="Pellam" arrival="13:19" departure="13:20"/>
    <stop station="Aldwick" arrival="13:25"/>
  </train>
  <train number="5017" category="RB" line="RB 5">
    <stop station="Aldwick" departure="13:03"/>
    <stop station="Pellam" arrival="13:08" departure="13:09"/>
    <stop station="Highfold" arrival="13:16" departure="13:17"/>
    <stop station="Ivel" arrival="13:23" departure="13:24"/>
    <stop station="Juniper" arrival="13:32" departure="13:33"/>
    <stop station="Kestrel Bay" arrival="13:40"/>
  </train>
  <train number="5018" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="13:48"/>
    <stop station="Juniper" arrival="13:55" departure="13:56"/>
    <stop station="Ivel" arrival="14:04" departure="14:05"/>
    <stop station="Highfold" arrival="14:11" departure="14:12"/>
    <stop station="Pellam" arrival="14:19" departure="14:20"/>
    <stop station="Aldwick" arrival="14:25"/>
  </train>
  <train number="5019" category="RB" line="RB 5">
    <stop station="Aldwick" departure="14:03"/>
    <stop station="Pellam" arrival="14:08" departure="14:09"/>
    <stop station="Highfold" arrival="14:16" departure="14:17"/>
    <stop station="Ivel" arrival="14:23" departure="14:24"/>
    <stop station="Juniper" arrival="14:32" departure="14:33"/>
    <stop station="Kestrel Bay" arrival="14:40"/>
  </train>
  <train number="5020" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="14:48"/>
    <stop station="Juniper" arrival="14:55" departure="14:56"/>
    <stop station="Ivel" arrival="15:04" departure="15:05"/>
    <stop station="Highfold" arrival="15:11" departure="15:12"/>
    <stop station="Pellam" arrival="15:19" departure="15:20"/>
    <stop station="Aldwick" arrival="15:25"/>
  </train>
  <train number="5021" category="RB" line="RB 5">
    <stop station="Aldwick" departure="15:03"/>
    <stop station="Pellam" arrival="15:08" departure="15:09"/>
    <stop station="Highfold" arrival="15:16" departure="15:17"/>
    <stop station="Ivel" arrival="15:23" departure="15:24"/>
    <stop station="Juniper" arrival="15:32" departure="15:33"/>
    <stop station="Kestrel Bay" arrival="15:40"/>
  </train>
  <train number="5022" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="15:48"/>
    <stop station="Juniper" arrival="15:55" departure="15:56"/>
    <stop station="Ivel" arrival="16:04" departure="16:05"/>
    <stop station="Highfold" arrival="16:11" departure="16:12"/>
    <stop station="Pellam" arrival="16:19" departure="16:20"/>
    <stop station="Aldwick" arrival="16:25"/>
  </train>
  <train number="5023" category="RB" line="RB 5">
    <stop station="Aldwick" departure="16:03"/>
    <stop station="Pellam" arrival="16:08" departure="16:09"/>
    <stop station="Highfold" arrival="16:16" departure="16:17"/>
    <stop station="Ivel" arrival="16:23" departure="16:24"/>
    <stop station="Juniper" arrival="16:32" departure="16:33"/>
    <stop station="Kestrel Bay" arrival="16:40"/>
  </train>
  <train number="5024" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="16:48"/>
    <stop station="Juniper" arrival="16:55" departure="16:56"/>
    <stop station="Ivel" arrival="17:04" departure="17:05"/>
    <stop station="Highfold" arrival="17:11" departure="17:12"/>
    <stop station="Pellam" arrival="17:19" departure="17:20"/>
    <stop station="Aldwick" arrival="17:25"/>
  </train>
  <train number="5025" category="RB" line="RB 5">
    <stop station="Aldwick" departure="17:03"/>
    <stop station="Pellam" arrival="17:08" departure="17:09"/>
    <stop station="Highfold" arrival="17:16" departure="17:17"/>
    <stop station="Ivel" arrival="17:23" departure="17:24"/>
    <stop station="Juniper" arrival="17:32" departure="17:33"/>
    <stop station="Kestrel Bay" arrival="17:40"/>
  </train>
  <train number="5026" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="17:48"/>
    <stop station="Juniper" arrival="17:55" departure="17:56"/>
    <stop station="Ivel" arrival="18:04" departure="18:05"/>
    <stop station="Highfold" arrival="18:11" departure="18:12"/>
    <stop station="Pellam" arrival="18:19" departure="18:20"/>
    <stop station="Aldwick" arrival="18:25"/>
  </train>
  <train number="5027" category="RB" line="RB 5">
    <stop station="Aldwick" departure="18:03"/>
    <stop station="Pellam" arrival="18:08" departure="18:09"/>
    <stop station="Highfold" arrival="18:16" departure="18:17"/>
    <stop station="Ivel" arrival="18:23" departure="18:24"/>
    <stop station="Juniper" arrival="18:32" departure="18:33"/>
    <stop station="Kestrel Bay" arrival="18:40"/>
  </train>
  <train number="5028" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="18:48"/>
    <stop station="Juniper" arrival="18:55" departure="18:56"/>
    <stop station="Ivel" arrival="19:04" departure="19:05"/>
    <stop station="Highfold" arrival="19:11" departure="19:12"/>
    <stop station="Pellam" arrival="19:19" departure="19:20"/>
    <stop station="Aldwick" arrival="19:25"/>
  </train>
  <train number="5029" category="RB" line="RB 5">
    <stop station="Aldwick" departure="19:03"/>
    <stop station="Pellam" arrival="19:08" departure="19:09"/>
    <stop station="Highfold" arrival="19:16" departure="19:17"/>
    <stop station="Ivel" arrival="19:23" departure="19:24"/>
    <stop station="Juniper" arrival="19:32" departure="19:33"/>
    <stop station="Kestrel Bay" arrival="19:40"/>
  </train>
  <train number="5030" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="19:48"/>
    <stop station="Juniper" arrival="19:55" departure="19:56"/>
    <stop station="Ivel" arrival="20:04" departure="20:05"/>
    <stop station="Highfold" arrival="20:11" departure="20:12"/>
    <stop station="Pellam" arrival="20:19" departure="20:20"/>
    <stop station="Aldwick" arrival="20:25"/>
  </train>
  <train number="5031" category="RB" line="RB 5">
    <stop station="Aldwick" departure="20:03"/>
    <stop station="Pellam" arrival="20:08" departure="20:09"/>
    <stop station="Highfold" arrival="20:16" departure="20:17"/>
    <stop station="Ivel" arrival="20:23" departure="20:24"/>
    <stop station="Juniper" arrival="20:32" departure="20:33"/>
    <stop station="Kestrel Bay" arrival="20:40"/>
  </train>
  <train number="5032" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="20:48"/>
    <stop station="Juniper" arrival="20:55" departure="20:56"/>
    <stop station="Ivel" arrival="21:04" departure="21:05"/>
    <stop station="Highfold" arrival="21:11" departure="21:12"/>
    <stop station="Pellam" arrival="21:19" departure="21:20"/>
    <stop station="Aldwick" arrival="21:25"/>
  </train>
  <train number="5033" category="RB" line="RB 5">
    <stop station="Aldwick" departure="21:03"/>
    <stop station="Pellam" arrival="21:08" departure="21:09"/>
    <stop station="Highfold" arrival="21:16" departure="21:17"/>
    <stop station="Ivel" arrival="21:23" departure="21:24"/>
    <stop station="Juniper" arrival="21:32" departure="21:33"/>
    <stop station="Kestrel Bay" arrival="21:40"/>
  </train>
  <train number="5034" category="RB" line="RB 5">
    <stop station="Kestrel Bay" departure="21:48"/>
    <stop station="Juniper" arrival="21:55" departure="21:56"/>
    <stop station="Ivel" arrival="22:04" departure="22:05"/>
    <stop station="Highfold" arrival="22:11" departure="22:12"/>
    <stop station="Pellam" arrival="22:19" departure="22:20"/>
    <stop station="Aldwick" arrival="22:25"/>
  </train>
  <train number="6001" category="RB" line="RB 6">
    <stop station="Aldwick" departure="05:49"/>
    <stop station="Foxley" arrival="05:53" departure="05:54"/>
    <stop station="Glenmoor" arrival="05:59" departure="06:00"/>
    <stop station="Ashcombe" arrival="06:06" departure="06:07"/>
    <stop station="Zell" arrival="06:12"/>
  </train>
  <train number="6002" category="RB" line="RB 6">
    <stop station="Zell" departure="06:18"/>
    <stop station="Ashcombe" arrival="06:23" departure="06:24"/>
    <stop station="Glenmoor" arrival="06:30" departure="06:31"/>
    <stop station="Foxley" arrival="06:36" departure="06:37"/>
    <stop station="Aldwick" arrival="06:41"/>
  </train>
  <train number="6003" category="RB" line="RB 6">
    <stop station="Aldwick" departure="06:49"/>
    <stop station="Foxley" arrival="06:53" departure="06:54"/>
    <stop station="Glenmoor" arrival="06:59" departure="07:00"/>
    <stop station="Ashcombe" arrival="07:06" departure="07:07"/>
    <stop station="Zell" arrival="07:12"/>
  </train>
  <train number="6004" category="RB" line="RB 6">
    <stop station="Zell" departure="07:18"/>
    <stop station="Ashcombe" arrival="07:23" departure="07:24"/>
    <stop station="Glenmoor" arrival="07:30" departure="07:31"/>
    <stop station="Foxley" arrival="07:36" departure="07:37"/>
    <stop station="Aldwick" arrival="07:41"/>
  </train>
  <train number="6005" category="RB" line="RB 6">
    <stop station="Aldwick" departure="07:49"/>
    <stop station="Foxley" arrival="07:53" departure="07:54"/>
    <stop station="Glenmoor" arrival="07:59" departure="08:00"/>
    <stop station="Ashcombe" arrival="08:06" departure="08:07"/>
    <stop station="Zell" arrival="08:12"/>
  </train>
  <train number="6006" category="RB" line="RB 6">
    <stop station="Zell" departure="08:18"/>
    <stop station="Ashcombe" arrival="08:23" departure="08:24"/>
    <stop station="Glenmoor" arrival="08:30" departure="08:31"/>
    <stop station="Foxley" arrival="08:36" departure="08:37"/>
    <stop station="Aldwick" arrival="08:41"/>
  </train>
  <train number="6007" category="RB" line="RB 6">
    <stop station="Aldwick" departure="08:49"/>
    <stop station="Foxley" arrival="08:53" departure="08:54"/>
    <stop station="Glenmoor" arrival="08:59" departure="09:00"/>
    <stop station="Ashcombe" arrival="09:06" departure="09:07"/>
    <stop station="Zell" arrival="09:12"/>
  </train>
  <train number="6008" category="RB" line="RB 6">
    <stop station="Zell" departure="09:18"/>
    <stop station="Ashcombe" arrival="09:23" departure="09:24"/>
    <stop station="Glenmoor" arrival="09:30" departure="09:31"/>
    <stop station="Foxley" arrival="09:36" departure="09:37"/>
    <stop station="Aldwick" arrival="09:41"/>
  </train>
  <train number="6009" category="RB" line="RB 6">
    <stop station="Aldwick" departure="09:49"/>
    <stop station="Foxley" arrival="09:53" departure="09:54"/>
    <stop station="Glenmoor" arrival="09:59" departure="10:00"/>
    <stop station="Ashcombe" arrival="10:06" departure="10:07"/>
    <stop station="Zell" arrival="10:12"/>
  </train>
  <train number="6010" category="RB" line="RB 6">
    <stop station="Zell" departure="10:18"/>
    <stop station="Ashcombe" arrival="10:23" departure="10:24"/>
    <stop station="Glenmoor" arrival="10:30" departure="10:31"/>
    <stop station="Foxley" arrival="10:36" departure="10:37"/>
    <stop station="Aldwick" arrival="10:41"/>
  </train>
  <train number="6011" category="RB" line="RB 6">
    <stop station="Aldwick" departure="10:49"/>
    <stop station="Foxley" arrival="10:53" departure="10:54"/>
    <stop station="Glenmoor" arrival="10:59" departure="11:00"/>
    <stop station="Ashcombe" arrival="11:06" departure="11:07"/>
    <stop station="Zell" arrival="11:12"/>
  </train>
  <train number="6012" category="RB" line="RB 6">
    <stop station="Zell" departure="11:18"/>
    <stop station="Ashcombe" arrival="11:23" departure="11:24"/>
    <stop station="Glenmoor" arrival="11:30" departure="11:31"/>
    <stop station="Foxley" arrival="11:36" departure="11:37"/>
    <stop station="Aldwick" arrival="11:41"/>
  </train>
  <train number="6013" category="RB" line="RB 6">
    <stop station="Aldwick" departure="11:49"/>
    <stop station="Foxley" arrival="11:53" departure="11:54"/>
    <stop station="Glenmoor" arrival="11:59" departure="12:00"/>
    <stop station="Ashcombe" arrival="12:06" departure="12:07"/>
    <stop station="Zell" arrival="12:12"/>
  </train>
  <train number="6014" category="RB" line="RB 6">
    <stop station="Zell" departure="12:18"/>
    <stop station="Ashcombe" arrival="12:23" departure="12:24"/>
    <stop station="Glenmoor" arrival="12:30" departure="12:31"/>
    <stop station="Foxley" arrival="12:36" departure="12:37"/>
    <stop station="Aldwick" arrival="12:41"/>
  </train>
  <train number="6015" category="RB" line="RB 6">
    <stop station="Aldwick" departure="12:49"/>
    <stop station="Foxley" arrival="12:53" departure="12:54"/>
    <stop station="Glenmoor" arrival="12:59" departure="13:00"/>
    <stop station="Ashcombe" arrival="13:06" departure="13:07"/>
    <stop station="Zell" arrival="13:12"/>
  </train>
  <train number="6016" category="RB" line="RB 6">
    <stop station="Zell" departure="13:18"/>
    <stop station="Ashcombe" arrival="13:23" departure="13:24"/>
    <stop station="Glenmoor" arrival="13:30" departure="13:31"/>
    <stop station="Foxley" arrival="13:36" departure="13:37"/>
    <stop station="Aldwick" arrival="13:41"/>
  </train>
  <train number="6017" category="RB" line="RB 6">
    <stop station="Aldwick" departure="13:49"/>
    <stop station="Foxley" arrival="13:53" departure="13:54"/>
    <stop station="Glenmoor" arrival="13:59" departure="14:00"/>
    <stop station="Ashcombe" arrival="14:06" departure="14:07"/>
    <stop station="Zell" arrival="14:12"/>
  </train>
  <train number="6018" category="RB" line="RB 6">
    <stop station="Zell" departure="14:18"/>
    <stop station="Ashcombe" arrival="14:23" departure="14:24"/>
    <stop station="Glenmoor" arrival="14:30" departure="14:31"/>
    <stop station="Foxley" arrival="14:36" departure="14:37"/>
    <stop station="Aldwick" arrival="14:41"/>
  </train>
  <train number="6019" category="RB" line="RB 6">
    <stop station="Aldwick" departure="14:49"/>
    <stop station="Foxley" arrival="14:53" departure="14:54"/>
    <stop station="Glenmoor" arrival="14:59" departure="15:00"/>
    <stop station="Ashcombe" arrival="15:06" departure="15:07"/>
    <stop station="Zell" arrival="15:12"/>
  </train>
  <train number="6020" category="RB" line="RB 6">
    <stop station="Zell" departure="15:18"/>
    <stop station="Ashcombe" arrival="15:23" departure="15:24"/>
    <stop station="Glenmoor" arrival="15:30" departure="15:31"/>
    <stop station="Foxley" arrival="15:36" departure="15:37"/>
    <stop station="Aldwick" arrival="15:41"/>
  </train>
  <train number="6021" category="RB" line="RB 6">
    <stop station="Aldwick" departure="15:49"/>
    <stop station="Foxley" arrival="15:53" departure="15:54"/>
    <stop station="Glenmoor" arrival="15:59" departure="16:00"/>
    <stop station="Ashcombe" arrival="16:06" departure="16:07"/>
    <stop station="Zell" arrival="16:12"/>
  </train>
  <train number="6022" category="RB" line="RB 6">
    <stop station="Zell" departure="16:18"/>
    <stop station="Ashcombe" arrival="16:23" departure="16:24"/>
    <stop station="Glenmoor" arrival="16:30" departure="16:31"/>
    <stop station="Foxley" arrival="16:36" departure="16:37"/>
    <stop station="Aldwick" arrival="16:41"/>
  </train>
  <train number="6023" category="RB" line="RB 6">
    <stop station="Aldwick" departure="16:49"/>
    <stop station="Foxley" arrival="16:53" departure="16:54"/>
    <stop station="Glenmoor" arrival="16:59" departure="17:00"/>
    <stop station="Ashcombe" arrival="17:06" departure="17:07"/>
    <stop station="Zell" arrival="17:12"/>
  </train>
  <train number="6024" category="RB" line="RB 6">
    <stop station="Zell" departure="17:18"/>
    <stop station="Ashcombe" arrival="17:23" departure="17:24"/>
    <stop station="Glenmoor" arrival="17:30" departure="17:31"/>
    <stop station="Foxley" arrival="17:36" departure="17:37"/>
    <stop station="Aldwick" arrival="17:41"/>
  </train>
  <train number="6025" category="RB" line="RB 6">
    <stop station="Aldwick" departure="17:49"/>
    <stop station="Foxley" arrival="17:53" departure="17:54"/>
    <stop station="Glenmoor" arrival="17:59" departure="18:00"/>
    <stop station="Ashcombe" arrival="18:06" departure="18:07"/>
    <stop station="Zell" arrival="18:12"/>
  </train>
  <train number="6026" category="RB" line="RB 6">
    <stop station="Zell" departure="18:18"/>
    <stop station="Ashcombe" arrival="18:23" departure="18:24"/>
    <stop station="Glenmoor" arrival="18:30" departure="18:31"/>
    <stop station="Foxley" arrival="18:36" departure="18:37"/>
    <stop station="Aldwick" arrival="18:41"/>
  </train>
  <train number="6027" category="RB" line="RB 6">
    <stop station="Aldwick" departure="18:49"/>
    <stop station="Foxley" arrival="18:53" departure="18:54"/>
    <stop station="Glenmoor" arrival="18:59" departure="19:00"/>
    <stop station="Ashcombe" arrival="19:06" departure="19:07"/>
    <stop station="Zell" arrival="19:12"/>
  </train>
  <train number="6028" category="RB" line="RB 6">
    <stop station="Zell" departure="19:18"/>
    <stop station="Ashcombe" arrival="19:23" departure="19:24"/>
    <stop station="Glenmoor" arrival="19:30" departure="19:31"/>
    <stop station="Foxley" arrival="19:36" departure="19:37"/>
    <stop station="Aldwick" arrival="19:41"/>
  </train>
  <train number="6029" category="RB" line="RB 6">
    <stop station="Aldwick" departure="19:49"/>
    <stop station="Foxley" arrival="19:53" departure="19:54"/>
    <stop station="Glenmoor" arrival="19:59" departure="20:00"/>
    <stop station="Ashcombe" arrival="20:06" departure="20:07"/>
    <stop station="Zell" arrival="20:12"/>
  </train>
  <train number="6030" category="RB" line="RB 6">
    <stop station="Zell" departure="20:18"/>
    <stop station="Ashcombe" arrival="20:23" departure="20:24"/>
    <stop station="Glenmoor" arrival="20:30" departure="20:31"/>
    <stop station="Foxley" arrival="20:36" departure="20:37"/>
    <stop station="Aldwick" arrival="20:41"/>
  </train>
  <train number="6031" category="RB" line="RB 6">
    <stop station="Aldwick" departure="20:49"/>
    <stop station="Foxley" arrival="20:53" departure="20:54"/>
    <stop station="Glenmoor" arrival="20:59" departure="21:00"/>
    <stop station="Ashcombe" arrival="21:06" departure="21:07"/>
    <stop station="Zell" arrival="21:12"/>
  </train>
  <train number="6032" category="RB" line="RB 6">
    <stop station="Zell" departure="21:18"/>
    <stop station="Ashcombe" arrival="21:23" departure="21:24"/>
    <stop station="Glenmoor" arrival="21:30" departure="21:31"/>
    <stop station="Foxley" arrival="21:36" departure="21:37"/>
    <stop station="Aldwick" arrival="21:41"/>
  </train>
  <train number="6033" category="RB" line="RB 6">
    <stop station="Aldwick" departure="21:49"/>
    <stop station="Foxley" arrival="21:53" departure="21:54"/>
    <stop station="Glenmoor" arrival="21:59" departure="22:00"/>
    <stop station="Ashcombe" arrival="22:06" departure="22:07"/>
    <stop station="Zell" arrival="22:12"/>
  </train>
  <train number="6034" category="RB" line="RB 6">
    <stop station="Zell" departure="22:18"/>
    <stop station="Ashcombe" arrival="22:23" departure="22:24"/>
    <stop station="Glenmoor" arrival="22:30" departure="22:31"/>
    <stop station="Foxley" arrival="22:36" departure="22:37"/>
    <stop station="Aldwick" arrival="22:41"/>
  </train>
  <connection from="5002" to="3003" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2004" to="5005" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5004" to="3005" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2008" to="5007" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5006" to="3007" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2012" to="5009" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5008" to="3009" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2016" to="5011" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5010" to="3011" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2020" to="5013" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5012" to="3013" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2024" to="5015" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5014" to="3015" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2028" to="5017" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5016" to="3017" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2032" to="5019" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5018" to="3019" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2036" to="5021" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5020" to="3021" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2040" to="5023" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5022" to="3023" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2044" to="5025" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5024" to="3025" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2048" to="5027" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5026" to="3027" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2052" to="5029" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5028" to="3029" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2056" to="5031" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5030" to="3031" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2060" to="5033" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="5032" to="3033" station="Aldwick" minTransfer="180" maxWait="180"/>
  <connection from="2003" to="1002" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2007" to="1004" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2011" to="1006" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2015" to="1008" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2019" to="1010" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2023" to="1012" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2027" to="1014" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2031" to="1016" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2035" to="1018" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2039" to="1020" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2043" to="1022" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2047" to="1024" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2051" to="1026" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2055" to="1028" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2059" to="1030" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2063" to="1032" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2067" to="1034" station="Corfeld" minTransfer="180" maxWait="180"/>
  <connection from="2071" to="1036" station="Corfeld" minTransfer="180" maxWait="180"/>
</timetable>
