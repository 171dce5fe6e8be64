"""Invented readings in the layouts that the loggers' manuals and public files show."""


def lvm(*segments, x="One"):
    top = f"LabVIEW Measurement|\nWriter_Version|2\nSeparator|Tab\nX_Columns|{x}\n"
    top += "Date|2024/05/14\nTime|09:59:00.1970510124996275989\n***End_of_Header***|\n|\n"
    return (top + "|\n".join(segments)).replace("|", "\t")


def segment(rows, time="10:00:00", *, step=10, samples=2, date="2024/05/14", unit="Deg C", x0=0):
    tags = {"Samples": samples, "Date": date, "Time": time, "Y_Unit_Label": unit}
    tags |= {"X_Dimension": "Time", "X0": x0, "Delta_X": step}
    header = "".join(f"{tag}|{value}|{value}|\n" for tag, value in tags.items())
    return f"Channels|2||\n{header}***End_of_Header***|||\nX_Value|a|b|Comment\n{rows}\n"


SHAPES = {
    "lvm segments": lvm(
        segment("0|20.5|30.5\n10|21.5|31.5"), segment("0|22.5|32.5\n10|23.5|33.5", "10:01:00.5")
    ),
    "lvm many x": lvm(
        "Channels|2|||\nSamples|4||2|\nDate|2024/05/14||2024/05/14|\nTime|10:00:00||10:00:00|\n"
        "Y_Unit_Label|Deg C||Volts|\nX0|0||0|\nDelta_X|1||2|\n***End_of_Header***||||\n"
        "X_Value|a|X_Value|b|Comment\n0|20.5|0|1.5\n1|21.5|2|2.5\n2|22.5||\n3|23.5||\n",
        x="Multi",
    ),
    "yokogawa display": (
        "YREC\nMeasure Data|Version 1.01.03\nModel|GP10\nSampling Interval|2|min\n"
        "Extra Data|Meas|Max|PlusOver|88888888|MinusOver|-999999999\nTime Zone|540\n"
        "Ch|0001|0001|0102|0102|Message\nCh Id|1|1||| \nTag|inlet|inlet||| \nUnit|°C|°C|^C|^C| \n"
        "Type|Meas|Meas|Meas|Meas|Message\nKind|Min|Max|Min|Max|Count\nSampling Data\n"
        "2024/05/14 10:00:00|20.0|21.0|30.0|32.0|0\n2024/05/14 10:02:00|22.0|23.0|30.0|88888888|1\n"
        "2024/05/14 10:04:00|24.0|25.0|30.0|32.0|0\n"
    ).replace("|", "\t"),
    "yokogawa manual": (
        '"MANUAL SAMPLE DATA"\n"Model Serial No.:","1 "\n"CH/TAG","CH01 ","CH02 "\n'
        '"UNIT","V ","mV "\n2024/05/14 10:00:00, 1.000, 500.0\n2024/05/14 10:00:05, 99999, 500.0\n'
        '"CH/TAG","CH01 ","CH02 "\n"UNIT","V ","V "\n2024/05/14 10:00:10, 2.000, 0.800\n'
    ),
    "yokogawa viewer": (
        '"DAQSTANDARD","R8"\n"Device Type","DX2000"\n"Start Time","2024/05/14","10:00:00",0.000\n'
        ',,"Ch.","CH001","CH002"\n,,"Tag","inlet",""\n,,"Unit","°C","L/min"\n"Date","Time","sec"\n'
        "2024/05/14,10:00:00,0.000,20.5,3.0\n2024/05/14,10:00:00,0.500,21.5,+OVER\n"
        "2024/05/14,10:00:01,0.000,22.5,4.0\n"
    ),
    "hoboware": (
        '"Plot Title: 1"\n"#","Date","Time, GMT+02:00","Temp, ?C (LGR S/N: 1, SEN S/N: 7)",'
        '"Temp, °C (LGR S/N: 1, SEN S/N: 8)","RH, % (LGR S/N: 1, SEN S/N: 9)",'
        '"Coupler Attached (LGR S/N: 1)","End Of File (LGR S/N: 1)"\n'
        "1,05/14/24,01:00:00 PM,20.125,30.5,40.5\n2,05/14/24,01:01:00 PM,21.125,-888.88,41.5,,\n"
        "3,05/14/24,01:01:07 PM,,,,Logged,\n4,05/14/24,01:02:00 PM,22.125,31.5,42.5,,Logged\n"
    ),
    "hoboconnect": (
        "#,Date-Time (EST),Ch: 1 - Temperature   (°C),Ch: 2 - Light   (lux),Button Down,Stopped\n"
        "1,05/14/2024 10:00:00,20.5,100,,\n2,05/14/2024 10:00:09,,,Logged,\n"
        "3,05/14/2024 10:01:00,21.5,200,,\n"
    ),
    "keithley": (
        "Style,Standard\nCount,6\nBase Time Seconds,1714644000\nBase Time Fractional,.500000000\n"
        "Base Time,05/02/2024 10:00:00.500000000\n"
        "Index,Reading,Unit,Range Digits,Math,Terminal,Relative Time,Channel,CH Label\n"
        "1,1.5e-01,Volt DC,.1,F,Rear,0.0,102,\n"
        "2,20.5,Celsius,1,F,Rear,9.9,101,inlet\n3,2.5e-01,Volt DC,.1,F,Rear,10.0,102,\n"
        "4,9.9e+37,Volt DC,.1,F,Rear,20.0,102,\n"
        "5,21.5,Celsius,1,F,Rear,29.9,101,inlet\n6,3.5e-01,Volt DC,.1,F,Rear,30.0,102,\n"
    ),
    "graphtec": (
        "Vendor,GRAPHTEC Corporation\nModel,GL980\nSampling interval,500ms\nTotal data points,5\n"
        "AMP settings\nCH,Signal name,Amp,Input,Range,Filter,Span,,Unit\n"
        "CH3,CH 3,M,TEMP,TC_K,Off,100,0,degF\nCH4,flow,M,DC,5V,Off,5,0,V\n"
        "XY settings\nXY,Trace,X-Axis,Y-Axis\nXY1,On,CH3,CH4\nCH,Position,Vernier\nCH3,50%,100%\n"
        "Data\nNumber,Date,Time,us,CH3,CH4,Alarm,AlarmOut\n"
        "1,2024/05/14,10:00:00,0,+ 70.5,-  1.5,LL,L\n"
        "2,2024/05/14,10:00:00,500000,+++++++,-2.5,LL,L\n"
        "3,2024/05/14,10:00:01,0,+ 71.5,-3.5,LL,L\n"
    ),
    "picolog": (
        '"","Channel 1 Last (C)","Channel 1 Ave. (C)","Outlet (wall) Last (F)"\n'
        '"23:59:59","20.25","20.5","70.5"\n"24:00:00","21.25","21.5",""\n'
    ),
    "toa5": (
        '"TOA5","bench","CR1000","1","CR1000.Std.22","CPU:a.CR1","1","Min"\n'
        '"TIMESTAMP","RECORD","T_Avg(1)","T_Avg(2)","Count(1)","T_TMx"\n'
        '"TS","RN","Deg C","Deg C","","TS"\n"","","Avg","Avg","Tot","TMx"\n'
        '"2024-05-14 23:59:00",7,20.5,"NAN",1,"2024-05-14 23:58:10"\n'
        '"2024-05-14 24:00:00",8,21.5,30.5,2,"2024-05-14 23:59:50"\n'
        '"2024-05-15 00:01:00",9,-7999,31.5,3,"2024-05-15 00:00:20"\n'
    ),
    "labelled": (
        "10:00:00.000 -> Starting\n10:00:00.100 -> mp: 9.5 C\n"
        + "".join(
            f"10:00:0{n}.120 -> Humidity: 4{n}.0%  Temp: 2{n}.50 *C\n10:00:0{n}.150 -> flow={n}.5\n"
            for n in range(1, 4)
        )
    ),
    "long": (
        "time,sensor,value,unit\n"
        + "".join(f"{t},in,2{t}.5,°C\n{t},flow,{t},L/min\n" for t in range(1, 4))
    ),
    "amounts": "T in,flow\n20.5 °C,3 L/min\n21.5 °C,4 L/min\n",
    "turned": "Quantity,Unit,1,2\nHot in,C,60.5,61.5\nHot out,C,50.5,51.5\nFlow,L/min,3,4\n",
}
