; Tide: four bars in A minor. Loop it with  livescore --watch examples/tide.sco
; and save a change to hear it on the next bar.

t 0 108                               ; from beat 0, 108 beats a minute

; A note is  i INSTRUMENT START LENGTH, then fields that only its instrument
; understands. livescore guesses which are pitch and loudness, or you can say:
; livescore i1 pitch=p5:pch  loud=p4:unit channel=1
; livescore i2 pitch=p5:midi loud=p4:unit channel=2
; livescore i3 pitch=p5:midi loud=p4:unit channel=3
; livescore i4 pitch=p5:midi loud=p4:unit channel=10

; The tune. Pitch is octave.semitone, so 8.00 is middle C and 8.09 the A above.
; + starts where the last note ended, . repeats a field, and < ramps it.
i1  0    1.5  0.35  9.04
i1  +    0.5  <     9.02
i1  +    1    <     9.00
i1  +    .    <     8.11
i1  +    1.5  0.6   8.09
i1  +    0.5  <     9.00
i1  +    2    <     9.05
i1  +    1.5  0.7   9.04
i1  +    0.5  <     9.07
i1  +    1    <     9.04
i1  +    .    <     9.00
i1  +    1.5  <     9.02
i1  +    0.5  <     9.00
i1  +    1.5  0.3   8.11

; A macro is text with a name. This one is a bar of bass and broken chord, in
; MIDI keys. b moves the starts that follow it, and [ ] holds arithmetic.
#define BAR(START'ROOT'THIRD) #
b $START
i2  0    1.25  0.6  $ROOT
i2  1.5  0.75  0.4
i2  3    0.75  0.5  [$ROOT + 7]
i3  0    0.5   0.2  [$ROOT + 12]
i3  +    .     .    [$ROOT + 19]
i3  +    .     .    [$ROOT + 24]
i3  +    2     .    [$ROOT + 12 + $THIRD]
#
$BAR(0'45'3)                          ; A minor
$BAR(4'41'4)                          ; F
$BAR(8'36'4)                          ; C
$BAR(12'43'4)                         ; G; try $BAR(12'40'4), which is E
b 0

; Braces repeat text, and $N counts the passes from 0.
{ 8 N
i4  [$N * 2]      0.2  0.7  36        ; kick
i4  [$N * 2 + 1]  .    0.4  37        ; rim
}
{ 32 N
i4  [$N / 2]  0.1  [0.1 + 0.15 * ($N % 2)]  42    ; hats, leaning on the off-beat
}

f 0 16                                ; last 16 beats, whatever ends sooner
