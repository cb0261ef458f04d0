# A Yamcs instance that takes Galileo's telemetry from gllcds. Put this file in Yamcs's etc folder,
# add "galileo" to the instances of yamcs.yaml, and then:
#
#   gllcds export xtce --flat -o mdb/galileo.xml
#   gllcds stream europa-flyby --layer packets --flat --to tcp-listen://:5000 --speed 60

services:
  - class: org.yamcs.archive.XtceTmRecorder
  - class: org.yamcs.ProcessorCreatorService
    args:
      name: realtime
      type: realtime

dataLinks:
  - name: gllcds
    class: org.yamcs.tctm.TcpTmDataLink
    stream: tm_realtime
    host: 127.0.0.1
    port: 5000
    packetInputStreamClassName: org.yamcs.tctm.CcsdsPacketInputStream
    packetPreprocessorClassName: org.yamcs.tctm.GenericPacketPreprocessor
    packetPreprocessorArgs:
      # The archive keeps one packet for each time and sequence count.
      timestampOffset: 6  # utc_ms, when the data was taken. Without --flat, use -1 for the time of arrival.
      seqCountOffset: 0   # the APID and its count

mdb:
  - type: xtce
    args:
      file: mdb/galileo.xml

streamConfig:
  tm:
    - name: tm_realtime
      processor: realtime
      rootContainer: /Galileo/CCSDSPacket  # without --flat, /Galileo/Packet
