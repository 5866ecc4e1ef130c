"""What makers' programs print, for a live port and for a saved log alike."""

# What is printed as the board starts, what is printed for a sample n, and the channel to ask for.
SKETCHES = {
    "plain": ("", "{n}\r\n", ""),
    "decimals": ("", "{n}.00\n", ""),
    "label with blanks": ("", "Muscle sensor 1 value: {n}\r\n", ""),
    "label with a unit": ("", "EMG (mV) = {n}\r\n", "emg"),
    "label with no colon": ("", "raw {n} env 30\r\n", "raw"),
    "unit": ("", "{n} mV\r\n", ""),
    "units with no blank": ("", "{n}µV,7mV\r\n", "1"),
    "labels and units": ("", "Level: 3.3 V Muscle: {n} mV Charge: 87%\r\n", "muscle"),
    "one label a line": ("", ">raw:{n}\r\n>battery:87\r\n>env:-3.5\r\n", "RAW"),
    "one word a line": ("", "env 30\nraw {n}\n", "raw"),
    "names first": ("\r\nlow\temg\r\n", "7\t{n}\r\n", "emg"),
    "names after a greeting": ("Ready, steady\nA0,A1,A2\n", "7,{n},9\n", "a1"),
    "words after every sample": ("", "{n}\r\nMuscle at rest\r\n", ""),
    "json": ("", '{{"emg": {n}, "ok": 1}}\n', "emg"),
    "names with numbers": ("EMG 1,EMG 2\n", "7,{n}\n", "emg 2"),
    "names and units": ("battery,emg\n", "3.7 V,{n} mV\n", "emg"),
    "framed": ("", "${n} 7;\n", "1"),
    "sentence": ("", "The muscle is at {n}.00.\n", ""),
    "logger": ("", "\x1b[0;32mI (1{n}) emg: raw={n}\x1b[0m\n", "raw"),
    "tuple": ("", "({n}, 4, 5)\n", "1"),
    "boot log": ("rst:0x1 (POWERON),boot:0x13\nload:0x3fff0030,len:1184\nGain: 8\n", "{n}\n", ""),
}
REMARKS = ["Flexed!", "Muscle is active now", "Threshold: 600", "Well done, again!", "-----"]
