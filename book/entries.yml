# The ledger ids that each notebook must record, in order. A released id is never removed.

blagouchine/waveforms:
  - blagouchine-eq-1
  - blagouchine-eq-2
  - blagouchine-eq-10
  - blagouchine-eq-5
  - blagouchine-eq-6
  - blagouchine-eq-7
  - blagouchine-eq-8
  - blagouchine-eq-3
  - blagouchine-eq-4
  - blagouchine-eq-9
  - blagouchine-eq-11
  - blagouchine-claim-inverse-snr
  - blagouchine-eq-12
  - blagouchine-eq-13
  - blagouchine-claim-bernoulli
  - blagouchine-eq-14
  - blagouchine-eq-15
  - blagouchine-eq-16
  - blagouchine-eq-17
  - blagouchine-fig-2
  - blagouchine-claim-pulse-minimum
  - blagouchine-claim-truncation
  - blagouchine-eq-18
  - blagouchine-fig-1

blagouchine/residues:
  - blagouchine-eq-residue-theorem
  - blagouchine-eq-42
  - blagouchine-eq-43
  - blagouchine-eq-41
  - blagouchine-eq-contour-bound
  - blagouchine-eq-44
  - blagouchine-claim-general-quadratic
  - blagouchine-eq-45
  - blagouchine-eq-46
  - blagouchine-eq-47
  - blagouchine-eq-48

blagouchine/regularisation:
  - blagouchine-eq-basel
  - blagouchine-eq-oscillating-examples
  - blagouchine-eq-49
  - blagouchine-eq-52
  - blagouchine-eq-53
  - blagouchine-eq-54
  - blagouchine-eq-50
  - blagouchine-eq-51
  - blagouchine-claim-direct-application
  - blagouchine-eq-finite-sum
  - blagouchine-eq-finite-periodic-sum
  - blagouchine-claim-dft
  - blagouchine-claim-discrete-time
  - beyond-claim-integer-poles

blagouchine/bandpass:
  - blagouchine-eq-19
  - blagouchine-eq-bandpass-coefficients
  - blagouchine-eq-20
  - blagouchine-eq-bandpass-approximate-sum
  - blagouchine-eq-21
  - blagouchine-eq-22
  - blagouchine-eq-23
  - blagouchine-eq-24
  - blagouchine-eq-bandpass-summand
  - blagouchine-eq-25
  - blagouchine-eq-26
  - blagouchine-eq-bandpass-half-sum
  - blagouchine-eq-bandpass-closed-form
  - blagouchine-claim-low-q
  - blagouchine-fig-3
  - blagouchine-claim-q-for-one-percent
  - blagouchine-claim-high-q
  - blagouchine-claim-approximation-error

blagouchine/sawtooth:
  - blagouchine-eq-27
  - blagouchine-eq-sawtooth-coefficients
  - blagouchine-eq-28
  - blagouchine-eq-zeta-approximation
  - blagouchine-eq-29
  - blagouchine-eq-30
  - blagouchine-eq-sawtooth-regularised
  - blagouchine-eq-31
  - blagouchine-eq-sawtooth-limit
  - blagouchine-eq-sawtooth-sum
  - blagouchine-eq-32
  - blagouchine-eq-33
  - blagouchine-eq-34
  - blagouchine-fig-4
  - blagouchine-claim-orders-needed
  - blagouchine-claim-three-orders
  - blagouchine-claim-asymptotics

blagouchine/pulse:
  - blagouchine-eq-pulse-coefficients
  - blagouchine-eq-35
  - blagouchine-eq-36
  - blagouchine-eq-37
  - blagouchine-eq-pulse-limit
  - blagouchine-eq-pulse-two-sided-sum
  - blagouchine-eq-38
  - blagouchine-eq-39
  - blagouchine-eq-pulse-first-order
  - blagouchine-eq-40
  - blagouchine-table-1
  - blagouchine-fig-5
  - blagouchine-claim-fastest-descent
  - blagouchine-claim-other-signals

blagouchine/precision:
  - beyond-claim-cancellation
  - beyond-claim-double-precision
  - beyond-claim-rounding-steps
  - beyond-claim-ball-arithmetic
  - beyond-claim-one-engine

fronczak/square:
  - fronczak-eq-square-series
  - fronczak-eq-thd
  - fronczak-eq-fundamental
  - fronczak-eq-harmonic-sum
  - fronczak-eq-odd-squares
  - fronczak-eq-square-thd
  - fronczak-fig-1
  - beyond-claim-square-tail
  - beyond-claim-gibbs

fronczak/mixer:
  - fronczak-eq-mixer-terms
  - fronczak-eq-mixer-series
  - fronczak-claim-amplitudes-cancel
  - fronczak-eq-sine-transform
  - fronczak-fig-2
  - fronczak-fig-3
  - fronczak-eq-truncated-mixer
  - fronczak-claim-excess
  - fronczak-claim-sixth-harmonic
  - fronczak-eq-mixer-thd
  - fronczak-claim-worse
  - beyond-claim-mixer-phase

oo/phasors:
  - oo-eq-6
  - oo-eq-7
  - oo-eq-8
  - oo-eq-addition-theorem
  - oo-eq-4
  - oo-eq-5
  - oo-claim-atan2
  - oo-claim-atan-range

oo/polynomials:
  - oo-eq-1
  - oo-eq-2
  - oo-eq-3
  - oo-fig-1
  - oo-eq-9
  - oo-eq-10
  - oo-eq-11
  - oo-eq-12
  - oo-fig-2
  - oo-eq-13
  - oo-eq-14
  - oo-eq-15
  - oo-eq-example

chierchie/model:
  - chierchie-eq-1
  - chierchie-eq-2
  - chierchie-eq-3
  - chierchie-eq-4
  - chierchie-fig-1
  - chierchie-claim-odd-powers
  - chierchie-eq-5
  - chierchie-eq-11
  - chierchie-eq-12
  - chierchie-fig-2
  - chierchie-claim-high-pass
  - chierchie-eq-26
  - chierchie-eq-27
  - chierchie-eq-28
  - chierchie-eq-29
  - chierchie-eq-6
  - chierchie-eq-7
  - chierchie-eq-8
  - chierchie-eq-9
  - chierchie-eq-10

chierchie/tone:
  - chierchie-eq-13
  - chierchie-eq-14
  - chierchie-eq-15
  - chierchie-eq-16
  - chierchie-eq-17
  - chierchie-eq-18
  - chierchie-table-2
  - chierchie-eq-19
  - chierchie-eq-20
  - chierchie-claim-falling-harmonics
  - chierchie-eq-21
  - chierchie-fig-3
  - chierchie-table-1
  - chierchie-claim-no-folding
  - chierchie-table-3
  - chierchie-eq-23
  - chierchie-eq-22

chierchie/distortion:
  - chierchie-eq-24
  - chierchie-claim-all-orders
  - chierchie-claim-maxima
  - chierchie-claim-growth
  - chierchie-claim-zero
  - chierchie-claim-aliasing
  - chierchie-eq-25
  - chierchie-claim-simplified-error
  - chierchie-claim-audio-80k
  - chierchie-claim-audio-300k

chierchie/simulation:
  - chierchie-fig-4
  - chierchie-claim-simulation
  - chierchie-claim-fifth-order
  - chierchie-fig-5
  - chierchie-fig-6
  - chierchie-fig-7
  - chierchie-fig-8
  - chierchie-claim-perfect-match
  - chierchie-claim-speed-up

beyond/lab:
  - beyond-claim-lab-code
  - beyond-claim-lab-circuit
  - beyond-claim-lab-cascade
  - beyond-claim-lab-cutoff
  - beyond-claim-lab-formula

beyond/clock:
  - beyond-claim-clock-design
  - beyond-claim-clock-families
  - beyond-claim-clock-duty
  - beyond-claim-clock-edges

beyond/inverters:
  - beyond-claim-inverters-six-step
  - beyond-claim-inverters-angles
  - beyond-claim-inverters-meter
  - beyond-claim-inverters-dimmer

beyond/clipping:
  - beyond-claim-clipping-exact
  - beyond-claim-clipping-headroom
  - beyond-claim-clipping-polynomial
  - beyond-claim-clipping-oo-fit
  - beyond-claim-clipping-small-signal

beyond/measure:
  - beyond-claim-measure-length
  - beyond-claim-measure-leakage
  - beyond-claim-measure-truncation
  - beyond-claim-measure-aliasing
  - beyond-claim-measure-ngspice

beyond/together:
  - beyond-claim-together-mixer
  - beyond-claim-together-pwm
  - beyond-claim-together-definition
