using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Finds the elements that receive next to none of the signal, and leaves them out of a capture.</summary>
internal sealed class DeadElements(int elements, ArrayCalibration? calibration)
{
    /// <summary>An element is dead below this share of the median signal power, −15 dB, which no mismatch up to −10 dB gives.</summary>
    private const double DeadShare = 0.03;

    /// <summary>With a median SNR below this over the whole capture, noise could cancel an element's signal.</summary>
    private const double LeastSnr = 10;

    /// <summary>An element lies in a null between coherent paths if the fit expects less than this share of the median of it.</summary>
    private const double NullShare = 0.25;

    /// <summary>An element with less than this share of the mean power has not even noise, as when its channel is switched off.</summary>
    private const double SilentShare = 1e-9;

    /// <summary>Samples are quantised if each lies within this share of a step of a whole number of steps.</summary>
    private const double StepTolerance = 1e-3;

    private readonly (float Power, int Element)[] _dead = new (float, int)[elements];
    private readonly double[] _signalPowers = new double[elements];
    private readonly float[] _factors = new float[elements];
    private readonly double[] _sortedPowers = new double[elements];

    public static bool HasSilent(CaptureCovariance capture) => IsSilent(capture, capture.LeastPower);

    /// <summary>Leaves out as many dead elements as can be spared, and returns how many are dead, and how many of those are news.</summary>
    /// <param name="samples">The capture.</param>
    /// <param name="capture">Its covariance.</param>
    /// <param name="components">Its components.</param>
    /// <param name="ideal">Its solution for an ideal array, which may explain some nulls.</param>
    /// <param name="fewestLive">At least this many elements stay.</param>
    public (int Dead, int Unexpected) LeaveOut(
        ReadOnlySpan<Complex32> samples, CaptureCovariance capture, Components components, in CheckedSolution ideal,
        int fewestLive)
    {
        int strong = SourceRank.CountStrong(components, capture);
        double median = MeasureSignalPowers(components.Vectors.Take(strong));
        double noise = components.NoiseBeside(strong, capture.Snapshots);
        bool hasSignal = strong > 0 && median * capture.Snapshots > LeastSnr * strong * noise;

        // With enough sources, a fit can put a null on any element.
        bool explainsNulls = ideal.IsIdentifiedBy(strong) && (ideal.IsSound || !ideal.IsHardToTest);
        bool believesSilence = HasSilent(capture) && !MayRoundToZero(samples, capture);
        int dead = 0;
        int unexpected = 0;
        for (int n = 0; n < elements; n++)
        {
            bool isSilent = believesSilence && IsSilent(capture, capture.Diagonal[n]);
            bool isDeaf = hasSignal && _signalPowers[n] < DeadShare * median;
            bool isInNull = isDeaf && explainsNulls && ExpectedPower(ideal.Fit, n) < NullShare * median;
            if (isSilent || (isDeaf && !isInNull))
            {
                _dead[dead++] = (capture.Diagonal[n], n);
                unexpected += IsKnownDead(n) ? 0 : 1;
            }
        }

        // If not all can be spared, those with the least power go first.
        Span<(float Power, int Element)> quietestFirst = _dead.AsSpan(0, dead);
        quietestFirst.Sort();
        int spared = Math.Min(dead, elements - fewestLive);
        if (spared > 0)
        {
            _factors.AsSpan().Fill(1);
            foreach ((_, int element) in quietestFirst[..spared])
            {
                _factors[element] = 0;
            }

            capture.Weigh(_factors);
        }

        return (dead, unexpected);
    }

    private bool IsKnownDead(int element) => calibration?.ElementResponses[element].MagnitudeSquared() < DeadShare;

    /// <summary>Whether the samples are so few, and so coarsely quantised, that a live element could give nothing but zeros.</summary>
    private bool MayRoundToZero(ReadOnlySpan<Complex32> samples, CaptureCovariance capture)
    {
        ReadOnlySpan<float> parts = MemoryMarshal.Cast<Complex32, float>(samples);
        double step = double.PositiveInfinity;
        foreach (float part in parts)
        {
            step = part == 0 ? step : Math.Min(step, Math.Abs(part));
        }

        foreach (float part in parts)
        {
            if (Math.Abs(Math.IEEERemainder(part, step)) > StepTolerance * step)
            {
                return false;
            }
        }

        // A complex normal sample of power P falls into the square of one step q round zero with a probability of about q²/πP.
        double power = capture.ToSampleUnits(capture.Trace / elements);
        double chanceOfZero = step * step / (Math.PI * power);
        return elements * Math.Pow(chanceOfZero, capture.Snapshots) > Thresholds.FalseAlarmRate;
    }

    private static bool IsSilent(CaptureCovariance capture, double power) =>
        power * capture.Elements < SilentShare * capture.Trace;

    /// <summary>(A·mean ĥĥᴴ·Aᴴ)ₙₙ.</summary>
    private static double ExpectedPower(Fit fit, int element)
    {
        ComplexRows steering = fit.Moments.Steering;
        double power = 0;
        for (int k = 0; k < steering.Rows; k++)
        {
            for (int l = 0; l < steering.Rows; l++)
            {
                power += (steering[k, element] * fit.Posterior.GainPower[k, l] * Complex.Conjugate(steering[l, element])).Real;
            }
        }

        return power;
    }

    /// <summary>Writes each element's power in some components, and returns the median.</summary>
    private double MeasureSignalPowers(in PreciseRows signals)
    {
        for (int n = 0; n < elements; n++)
        {
            _signalPowers[n] = 0;
            for (int i = 0; i < signals.Rows; i++)
            {
                _signalPowers[n] += SmallMatrix.RealDot(signals[i, n], signals[i, n]);
            }
        }

        _signalPowers.CopyTo(_sortedPowers, 0);
        _sortedPowers.AsSpan().Sort();
        return _sortedPowers[elements / 2];
    }
}
