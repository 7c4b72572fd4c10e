# Copenhagen S-train on a weekday: 11 lines every 20 minutes, and a rush-hour line.
# Running, dwell and turnaround times, termini and service hours: J. C. Villumsen, "Construction of
# Timetables Based on Periodic Event Scheduling", DTU 2006. Trips may vary by 5 %.
# Simplified: every line calls at every station, line E runs to Hillerød all day, pairs of lines are
# held 10 minutes apart at one terminus only, and a terminus passed in mid-run has a 20 s dwell.
spi: 1
name: Copenhagen S-train, weekday
period: 20
resolution: 1s

runs:
  # A: Hundige to Hillerød, all day. The other lines take their hours and the trunk from it.
  - id: A-north
    line: A
    category: S
    priority: 1
    first_recurrence: 05:00
    periodicity: 20
    recurrences: 59
    stops:
      - {at: Und}
      - {at: Ih,  trip: [124s, 136s], dwell: 20s}
      - {at: Vlb, trip: [133s, 147s], dwell: 10s}
      - {at: Bsa, trip: [104s, 116s], dwell: 10s}
      - {at: Avø, trip: [133s, 147s], dwell: 10s}
      - {at: Frh, trip: [104s, 116s], dwell: 10s}
      - {at: Åm,  trip: [104s, 116s], dwell: 10s}
      - {at: Nel, trip: [76s, 84s], dwell: 20s}
      - {at: Sjæ, trip: [124s, 136s], dwell: 20s}
      - {at: Syv, trip: [76s, 84s], dwell: 10s}
      - {at: Dbt, trip: [162s, 178s], dwell: 10s}
      - {at: Kh,  trip: [142s, 158s], dwell: 60s}
      - {at: Vpt, trip: [57s, 63s], dwell: 30s}
      - {at: Kn,  trip: [86s, 94s], dwell: 30s}
      - {at: Kk,  trip: [142s, 158s], dwell: 30s}
      - {at: Nht, trip: [104s, 116s], dwell: 10s}
      - {at: Sam, trip: [95s, 105s], dwell: 20s}
      - {at: Hl,  trip: [142s, 158s], dwell: 30s}
      - {at: Bft, trip: [104s, 116s], dwell: 10s}
      - {at: Gj,  trip: [104s, 116s], dwell: 10s}
      - {at: Jæt, trip: [95s, 105s], dwell: 20s}
      - {at: Ly,  trip: [95s, 105s], dwell: 20s}
      - {at: Sft, trip: [133s, 147s], dwell: 10s}
      - {at: Vir, trip: [104s, 116s], dwell: 10s}
      - {at: Hot, trip: [95s, 105s], dwell: 20s}
      - {at: Bi,  trip: [209s, 231s], dwell: 20s}
      - {at: Li,  trip: [266s, 294s], dwell: 20s}
      - {at: Hi,  trip: [342s, 378s]}
  - id: A-south
    like: A-north
    stops:
      - {at: Hi}
      - {at: Li,  trip: [352s, 388s], dwell: 20s}
      - {at: Bi,  trip: [238s, 262s], dwell: 20s}
      - {at: Hot, trip: [266s, 294s], dwell: 20s}
      - {at: Vir, trip: [133s, 147s], dwell: 10s}
      - {at: Sft, trip: [104s, 116s], dwell: 10s}
      - {at: Ly,  trip: [180s, 200s], dwell: 20s}
      - {at: Jæt, trip: [95s, 105s], dwell: 20s}
      - {at: Gj,  trip: [104s, 116s], dwell: 10s}
      - {at: Bft, trip: [104s, 116s], dwell: 10s}
      - {at: Hl,  trip: [114s, 126s], dwell: 30s}
      - {at: Sam, trip: [152s, 168s], dwell: 20s}
      - {at: Nht, trip: [104s, 116s], dwell: 10s}
      - {at: Kk,  trip: [114s, 126s], dwell: 30s}
      - {at: Kn,  trip: [86s, 94s], dwell: 30s}
      - {at: Vpt, trip: [86s, 94s], dwell: 30s}
      - {at: Kh,  trip: [86s, 94s], dwell: 60s}
      - {at: Dbt, trip: [76s, 84s], dwell: 10s}
      - {at: Syv, trip: [133s, 147s], dwell: 10s}
      - {at: Sjæ, trip: [95s, 105s], dwell: 20s}
      - {at: Nel, trip: [133s, 147s], dwell: 20s}
      - {at: Åm,  trip: [104s, 116s], dwell: 10s}
      - {at: Frh, trip: [104s, 116s], dwell: 10s}
      - {at: Avø, trip: [104s, 116s], dwell: 10s}
      - {at: Bsa, trip: [104s, 116s], dwell: 10s}
      - {at: Vlb, trip: [133s, 147s], dwell: 10s}
      - {at: Ih,  trip: [124s, 136s], dwell: 20s}
      - {at: Und, trip: [124s, 136s]}

  # A+: Køge to Buddinge, by day.
  - id: A+-north
    like: A-north
    line: A+
    priority: 2
    first_recurrence: 06:00
    recurrences: 39
    stops:
      - {at: Kj}
      - {at: Ølb, trip: [133s, 147s], dwell: 10s}
      - {at: Jsi, trip: [218s, 242s], dwell: 10s}
      - {at: Sol, trip: [104s, 116s], dwell: 10s}
      - {at: Klu, trip: [218s, 242s], dwell: 10s}
      - {at: Gre, trip: [133s, 147s], dwell: 10s}
      - {at: Und, trip: [152s, 168s], dwell: 20s}
      - {like: A-north, to: Sam}
      - {at: Ryt, trip: [124s, 136s], dwell: 20s}
      - {at: Emt, trip: [133s, 147s], dwell: 10s}
      - {at: Dyt, trip: [104s, 116s], dwell: 10s}
      - {at: Ang, trip: [104s, 116s], dwell: 10s}
      - {at: Ket, trip: [104s, 116s], dwell: 10s}
      - {at: Bud, trip: [104s, 116s]}
  - id: A+-south
    like: A+-north
    stops:
      - {at: Bud}
      - {at: Ket, trip: [104s, 116s], dwell: 10s}
      - {at: Ang, trip: [104s, 116s], dwell: 10s}
      - {at: Dyt, trip: [104s, 116s], dwell: 10s}
      - {at: Emt, trip: [104s, 116s], dwell: 10s}
      - {at: Ryt, trip: [152s, 168s], dwell: 20s}
      - {at: Sam, trip: [124s, 136s], dwell: 20s}
      - {like: A-south, to: Und}
      - {at: Gre, trip: [162s, 178s], dwell: 10s}
      - {at: Klu, trip: [133s, 147s], dwell: 10s}
      - {at: Sol, trip: [218s, 242s], dwell: 10s}
      - {at: Jsi, trip: [104s, 116s], dwell: 10s}
      - {at: Ølb, trip: [218s, 242s], dwell: 10s}
      - {at: Kj,  trip: [200s, 220s]}
    changes: [{at: Und, dwell: 20s}]

  # B: Høje Taastrup to Holte, all day. B+ doubles it by day.
  - id: B-north
    like: A-north
    line: B
    stops:
      - {at: Htå}
      - {at: Tå,  trip: [124s, 136s], dwell: 20s}
      - {at: Alb, trip: [152s, 168s], dwell: 20s}
      - {at: Gl,  trip: [152s, 168s], dwell: 20s}
      - {at: Bøt, trip: [124s, 136s], dwell: 20s}
      - {at: Rdo, trip: [95s, 105s], dwell: 20s}
      - {at: Hit, trip: [95s, 105s], dwell: 20s}
      - {at: Dah, trip: [66s, 74s], dwell: 10s}
      - {at: Val, trip: [114s, 126s], dwell: 30s}
      - {at: Av,  trip: [104s, 116s], dwell: 10s}
      - {at: Dbt, trip: [133s, 147s], dwell: 10s}
      - {like: A-north, to: Hot}
  - id: B-south
    like: B-north
    stops:
      - {like: A-south, from: Hot, to: Dbt}
      - {at: Av,  trip: [133s, 147s], dwell: 10s}
      - {at: Val, trip: [142s, 158s], dwell: 30s}
      - {at: Dah, trip: [95s, 105s], dwell: 10s}
      - {at: Hit, trip: [66s, 74s], dwell: 20s}
      - {at: Rdo, trip: [95s, 105s], dwell: 20s}
      - {at: Bøt, trip: [95s, 105s], dwell: 20s}
      - {at: Gl,  trip: [152s, 168s], dwell: 20s}
      - {at: Alb, trip: [152s, 168s], dwell: 20s}
      - {at: Tå,  trip: [180s, 200s], dwell: 20s}
      - {at: Htå, trip: [114s, 126s]}
  - {id: B+-north, like: A+-north, line: B+, stops: [{like: B-north}]}
  - {id: B+-south, like: A+-south, line: B+, stops: [{like: B-south}]}

  # Bx: Høje Taastrup to Klampenborg, by day.
  - id: Bx-north
    like: A+-north
    line: Bx
    stops:
      - {like: B-north, to: Hl}
      - {at: Ch,  trip: [162s, 178s], dwell: 10s}
      - {at: Op,  trip: [104s, 116s], dwell: 10s}
      - {at: Kl,  trip: [142s, 158s]}
  - id: Bx-south
    like: Bx-north
    stops:
      - {at: Kl}
      - {at: Op,  trip: [133s, 147s], dwell: 10s}
      - {at: Ch,  trip: [104s, 116s], dwell: 10s}
      - {at: Hl,  trip: [171s, 189s], dwell: 30s}
      - {like: B-south}

  # C: Ballerup to Klampenborg, all day.
  - id: C-north
    like: A-north
    line: C
    stops:
      - {at: Ba}
      - {at: Mpt, trip: [104s, 116s], dwell: 10s}
      - {at: Sko, trip: [76s, 84s], dwell: 10s}
      - {at: Her, trip: [124s, 136s], dwell: 20s}
      - {at: Hut, trip: [104s, 116s], dwell: 10s}
      - {at: Ist, trip: [104s, 116s], dwell: 10s}
      - {at: Jyt, trip: [104s, 116s], dwell: 10s}
      - {at: Van, trip: [95s, 105s], dwell: 20s}
      - {at: Fl,  trip: [57s, 63s], dwell: 30s}
      - {at: Pbt, trip: [76s, 84s], dwell: 10s}
      - {at: Vat, trip: [104s, 116s], dwell: 10s}
      - {at: Val, trip: [86s, 94s], dwell: 30s}
      - {like: Bx-north}
  - id: C-south
    like: C-north
    stops:
      - {like: Bx-south, to: Val}
      - {at: Vat, trip: [76s, 84s], dwell: 10s}
      - {at: Pbt, trip: [104s, 116s], dwell: 10s}
      - {at: Fl,  trip: [57s, 63s], dwell: 30s}
      - {at: Van, trip: [66s, 74s], dwell: 20s}
      - {at: Jyt, trip: [76s, 84s], dwell: 10s}
      - {at: Ist, trip: [76s, 84s], dwell: 10s}
      - {at: Hut, trip: [104s, 116s], dwell: 10s}
      - {at: Her, trip: [95s, 105s], dwell: 20s}
      - {at: Sko, trip: [133s, 147s], dwell: 10s}
      - {at: Mpt, trip: [104s, 116s], dwell: 10s}
      - {at: Ba,  trip: [124s, 136s]}

  # E: Køge to Hillerød, all day.
  - id: E-north
    like: A-north
    line: E
    stops:
      - {like: A+-north, to: Und}
      - {like: A-north}
  - id: E-south
    like: E-north
    stops:
      - {like: A-south}
      - {like: A+-south}

  # F and F+: the ring line, Ny Ellebjerg to Hellerup, all day.
  - id: F-north
    like: A-north
    line: F
    stops:
      - {at: Nel}
      - {at: Vgt, trip: [76s, 84s], dwell: 10s}
      - {at: Dah, trip: [95s, 105s], dwell: 10s}
      - {at: Ålm, trip: [48s, 52s], dwell: 10s}
      - {at: Kbn, trip: [76s, 84s], dwell: 10s}
      - {at: Fl,  trip: [86s, 94s], dwell: 30s}
      - {at: Ght, trip: [104s, 116s], dwell: 10s}
      - {at: Fut, trip: [76s, 84s], dwell: 10s}
      - {at: Nø,  trip: [66s, 74s], dwell: 20s}
      - {at: Bit, trip: [76s, 84s], dwell: 10s}
      - {at: Ryt, trip: [124s, 136s], dwell: 20s}
      - {at: Hl,  trip: [114s, 126s]}
  - id: F-south
    like: F-north
    stops:
      - {at: Hl}
      - {at: Ryt, trip: [124s, 136s], dwell: 20s}
      - {at: Bit, trip: [104s, 116s], dwell: 10s}
      - {at: Nø,  trip: [66s, 74s], dwell: 20s}
      - {at: Fut, trip: [76s, 84s], dwell: 10s}
      - {at: Ght, trip: [76s, 84s], dwell: 10s}
      - {at: Fl,  trip: [86s, 94s], dwell: 30s}
      - {at: Kbn, trip: [104s, 116s], dwell: 10s}
      - {at: Ålm, trip: [48s, 52s], dwell: 10s}
      - {at: Dah, trip: [66s, 74s], dwell: 10s}
      - {at: Vgt, trip: [76s, 84s], dwell: 10s}
      - {at: Nel, trip: [86s, 94s]}
  - {id: F+-north, like: F-north, line: F+}
  - {id: F+-south, like: F-south, line: F+}

  # H: Frederikssund to Farum, all day, over the single track at Farum. H+ doubles it by day.
  - id: H-north
    like: A-north
    line: H
    stops:
      - {at: Fs}
      - {at: Øl,  trip: [304s, 336s], dwell: 10s}
      - {at: Gtg, trip: [162s, 178s], dwell: 10s}
      - {at: St,  trip: [104s, 116s], dwell: 10s}
      - {at: Vs,  trip: [190s, 210s], dwell: 10s}
      - {at: Kid, trip: [162s, 178s], dwell: 10s}
      - {at: Mw,  trip: [133s, 147s], dwell: 10s}
      - {at: Ba,  trip: [180s, 200s], dwell: 20s}
      - {like: C-north, to: Sam}
      - {like: A+-north}
      - {at: Sgt, trip: [104s, 116s], dwell: 10s}
      - {at: Bav, trip: [104s, 116s], dwell: 10s}
      - {at: Skt, trip: [104s, 116s], dwell: 10s}
      - {at: Har, trip: [133s, 147s], dwell: 10s}
      - {at: Vær, trip: [162s, 178s], dwell: 10s}
      - {at: Fbs, trip: [148s, 164s], pass: true}
      - {at: Fbk, trip: 24s, pass: true}
      - {at: Fm,  trip: [57s, 63s]}
    changes: [{at: Bud, dwell: 10s}]
  - id: H-south
    like: H-north
    stops:
      - {at: Fm}
      - {at: Fbk, trip: [57s, 63s], pass: true}
      - {at: Fbs, trip: 24s, pass: true}
      - {at: Vær, trip: [110s, 122s], dwell: 10s}
      - {at: Har, trip: [162s, 178s], dwell: 10s}
      - {at: Skt, trip: [133s, 147s], dwell: 10s}
      - {at: Bav, trip: [133s, 147s], dwell: 10s}
      - {at: Sgt, trip: [104s, 116s], dwell: 10s}
      - {at: Bud, trip: [104s, 116s], dwell: 10s}
      - {like: A+-south, to: Sam}
      - {like: C-south}
      - {at: Mw,  trip: [162s, 178s], dwell: 10s}
      - {at: Kid, trip: [133s, 147s], dwell: 10s}
      - {at: Vs,  trip: [162s, 178s], dwell: 10s}
      - {at: St,  trip: [190s, 210s], dwell: 10s}
      - {at: Gtg, trip: [104s, 116s], dwell: 10s}
      - {at: Øl,  trip: [133s, 147s], dwell: 10s}
      - {at: Fs,  trip: [342s, 378s]}
    changes: [{at: Ba, dwell: 20s}]
  - {id: H+-north, like: A+-north, line: H+, stops: [{like: H-north}]}
  - {id: H+-south, like: A+-south, line: H+, stops: [{like: H-south}]}

  # Ex: three trains from Køge to Hellerup in the morning rush.
  - {id: Ex-north, like: E-north, to: Hl, line: Ex, priority: 3, first_recurrence: 06:40, recurrences: 3}

# Lines that share a branch leave its terminus 10 minutes apart.
dependencies:
  - {from: B-north, to: B+-north, at: Htå, time: 10}
  - {from: B-south, to: B+-south, at: Hot, time: 10}
  - {from: F-north, to: F+-north, at: Nel, time: 10}
  - {from: F-south, to: F+-south, at: Hl, time: 10}
  - {from: C-south, to: Bx-south, at: Kl, time: 10}
  - {from: A-south, to: E-south, at: Hi, time: 10}
  - {from: A+-north, to: E-north, at: Kj, time: 10}
  - {from: H-north, to: H+-north, at: Fs, time: 10}
  - {from: H-south, to: H+-south, at: Fm, time: 10}

turnarounds:
  - {from: A-north, to: A-south, time: [6, 15], weight: 1}
  - {from: A-south, to: A-north, time: [6, 15], weight: 1}
  - {from: A+-north, to: A+-south, time: [10, 18], weight: 1}
  - {from: A+-south, to: A+-north, time: [6, 15], weight: 1}
  - {from: B-north, to: B-south, time: [6, 15], weight: 1}
  - {from: B-south, to: B-north, time: [6, 15], weight: 1}
  - {from: B+-north, to: B+-south, time: [6, 15], weight: 1}
  - {from: B+-south, to: B+-north, time: [6, 15], weight: 1}
  - {from: Bx-north, to: Bx-south, time: [6, 15], weight: 1}
  - {from: Bx-south, to: Bx-north, time: [6, 15], weight: 1}
  - {from: C-north, to: C-south, time: [6, 15], weight: 1}
  - {from: C-south, to: C-north, time: [10, 18], weight: 1}
  - {from: E-north, to: E-south, time: [6, 15], weight: 1}
  - {from: E-south, to: E-north, time: [6, 15], weight: 1}
  - {from: F-north, to: F-south, time: [10, 18], weight: 1}
  - {from: F-south, to: F-north, time: [6, 15], weight: 1}
  - {from: F+-north, to: F+-south, time: [10, 18], weight: 1}
  - {from: F+-south, to: F+-north, time: [6, 15], weight: 1}
  - {from: H-north, to: H-south, time: [6, 15], weight: 1}
  - {from: H-south, to: H-north, time: [6, 15], weight: 1}
  - {from: H+-north, to: H+-south, time: [6, 15], weight: 1}
  - {from: H+-south, to: H+-north, time: [6, 15], weight: 1}

stations:
  Alb: {name: Albertslund}
  Ang: {name: Vangede}
  Av: {name: Enghave}
  Avø: {name: Avedøre}
  Ba: {name: Ballerup}
  Bav: {name: Bagsværd}
  Bft: {name: Bernstorffsvej}
  Bi: {name: Birkerød}
  Bit: {name: Bispebjerg}
  Bsa: {name: Brøndby Strand}
  Bud: {name: Buddinge}
  Bøt: {name: Brøndbyøster}
  Ch: {name: Charlottenlund}
  Dah: {name: Danshøj}
  Dbt: {name: Dybbølsbro}
  Dyt: {name: Dyssegård}
  Emt: {name: Emdrup}
  Fbk: {name: Farum bridge north}
  Fbs: {name: Farum bridge south}
  Fl: {name: Flintholm}
  Fm: {name: Farum}
  Frh: {name: Friheden}
  Fs: {name: Frederikssund}
  Fut: {name: Fuglebakken}
  Ght: {name: Grøndal}
  Gj: {name: Gentofte}
  Gl: {name: Glostrup}
  Gre: {name: Greve}
  Gtg: {name: Gl. Toftegård}
  Har: {name: Hareskov}
  Her: {name: Herlev}
  Hi: {name: Hillerød}
  Hit: {name: Hvidovre}
  Hl: {name: Hellerup}
  Hot: {name: Holte}
  Htå: {name: Høje Taastrup}
  Hut: {name: Husum}
  Ih: {name: Ishøj}
  Ist: {name: Islev}
  Jsi: {name: Jersie}
  Jyt: {name: Jyllingevej}
  Jæt: {name: Jægersborg}
  Kbn: {name: KB Hallen}
  Ket: {name: Kildebakke}
  Kh: {name: København H}
  Kid: {name: Kildedal}
  Kj: {name: Køge}
  Kk: {name: Østerport}
  Kl: {name: Klampenborg}
  Klu: {name: Karlslunde}
  Kn: {name: Nørreport}
  Li: {name: Allerød}
  Ly: {name: Lyngby}
  Mpt: {name: Malmparken}
  Mw: {name: Måløv}
  Nel: {name: Ny Ellebjerg}
  Nht: {name: Nordhavn}
  Nø: {name: Nørrebro}
  Op: {name: Ordrup}
  Pbt: {name: Peter Bangs Vej}
  Rdo: {name: Rødovre}
  Ryt: {name: Ryparken}
  Sam: {name: Svanemøllen}
  Sft: {name: Sorgenfri}
  Sgt: {name: Stengården}
  Sjæ: {name: Sjælør}
  Sko: {name: Skovlunde}
  Skt: {name: Skovbrynet}
  Sol: {name: Solrød Strand}
  St: {name: Stenløse}
  Syv: {name: Sydhavn}
  Tå: {name: Taastrup}
  Und: {name: Hundige}
  Val: {name: Valby}
  Van: {name: Vanløse}
  Vat: {name: Langgade}
  Vgt: {name: Vigerslev Allé}
  Vir: {name: Virum}
  Vlb: {name: Vallensbæk}
  Vpt: {name: Vesterport}
  Vs: {name: Veksø}
  Vær: {name: Værløse}
  Ålm: {name: Ålholm}
  Åm: {name: Åmarken}
  Øl: {name: Ølstykke}
  Ølb: {name: Ølby}

sections:
  - {between: [Alb, Gl], headway: 2}
  - {between: [Alb, Tå], headway: 2}
  - {between: [Ang, Dyt], headway: 2}
  - {between: [Ang, Ket], headway: 2}
  - {between: [Av, Dbt], headway: 2}
  - {between: [Av, Val], headway: 2}
  - {between: [Avø, Bsa], headway: 2}
  - {between: [Avø, Frh], headway: 2}
  - {between: [Ba, Mpt], headway: 2}
  - {between: [Ba, Mw], headway: 2}
  - {between: [Bav, Sgt], headway: 2}
  - {between: [Bav, Skt], headway: 2}
  - {between: [Bft, Gj], headway: 2}
  - {between: [Bft, Hl], headway: 2}
  - {between: [Bi, Hot], headway: 2}
  - {between: [Bi, Li], headway: 2}
  - {between: [Bit, Nø], headway: 2}
  - {between: [Bit, Ryt], headway: 2}
  - {between: [Bsa, Vlb], headway: 2}
  - {between: [Bud, Ket], headway: 2}
  - {between: [Bud, Sgt], headway: 2}
  - {between: [Bøt, Gl], headway: 2}
  - {between: [Bøt, Rdo], headway: 2}
  - {between: [Ch, Hl], headway: 2}
  - {between: [Ch, Op], headway: 2}
  - {between: [Dah, Hit], headway: 2}
  - {between: [Dah, Val], headway: 2}
  - {between: [Dah, Vgt], headway: 2}
  - {between: [Dah, Ålm], headway: 2}
  - {between: [Dbt, Kh], headway: 2}
  - {between: [Dbt, Syv], headway: 2}
  - {between: [Dyt, Emt], headway: 2}
  - {between: [Emt, Ryt], headway: 2}
  - {between: [Fbk, Fbs], headway: 2, tracks: 1, clearance: 2}
  - {between: [Fbk, Fm], headway: 2}
  - {between: [Fbs, Vær], headway: 2}
  - {between: [Fl, Ght], headway: 2}
  - {between: [Fl, Kbn], headway: 2}
  - {between: [Fl, Pbt], headway: 2}
  - {between: [Fl, Van], headway: 2}
  - {between: [Frh, Åm], headway: 2}
  - {between: [Fs, Øl], headway: 2}
  - {between: [Fut, Ght], headway: 2}
  - {between: [Fut, Nø], headway: 2}
  - {between: [Gj, Jæt], headway: 2}
  - {between: [Gre, Klu], headway: 2}
  - {between: [Gre, Und], headway: 2}
  - {between: [Gtg, St], headway: 2}
  - {between: [Gtg, Øl], headway: 2}
  - {between: [Har, Skt], headway: 2}
  - {between: [Har, Vær], headway: 2}
  - {between: [Her, Hut], headway: 2}
  - {between: [Her, Sko], headway: 2}
  - {between: [Hi, Li], headway: 2}
  - {between: [Hit, Rdo], headway: 2}
  - {between: [Hl, Ryt], headway: 2}
  - {between: [Hl, Sam], headway: 2}
  - {between: [Hot, Vir], headway: 2}
  - {between: [Htå, Tå], headway: 2}
  - {between: [Hut, Ist], headway: 2}
  - {between: [Ih, Und], headway: 2}
  - {between: [Ih, Vlb], headway: 2}
  - {between: [Ist, Jyt], headway: 2}
  - {between: [Jsi, Sol], headway: 2}
  - {between: [Jsi, Ølb], headway: 2}
  - {between: [Jyt, Van], headway: 2}
  - {between: [Jæt, Ly], headway: 2}
  - {between: [Kbn, Ålm], headway: 2}
  - {between: [Kh, Vpt], headway: 2}
  - {between: [Kid, Mw], headway: 2}
  - {between: [Kid, Vs], headway: 2}
  - {between: [Kj, Ølb], headway: 2}
  - {between: [Kk, Kn], headway: 2}
  - {between: [Kk, Nht], headway: 2}
  - {between: [Kl, Op], headway: 2}
  - {between: [Klu, Sol], headway: 2}
  - {between: [Kn, Vpt], headway: 2}
  - {between: [Ly, Sft], headway: 2}
  - {between: [Mpt, Sko], headway: 2}
  - {between: [Nel, Sjæ], headway: 2}
  - {between: [Nel, Vgt], headway: 2}
  - {between: [Nel, Åm], headway: 2}
  - {between: [Nht, Sam], headway: 2}
  - {between: [Pbt, Vat], headway: 2}
  - {between: [Ryt, Sam], headway: 2}
  - {between: [Sft, Vir], headway: 2}
  - {between: [Sjæ, Syv], headway: 2}
  - {between: [St, Vs], headway: 2}
  - {between: [Val, Vat], headway: 2}
