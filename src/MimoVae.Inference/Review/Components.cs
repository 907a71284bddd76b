using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Inference;

/// <summary>
/// Splits a covariance into its strongest components and a rest, R = Σ x·xᴴ + rest, with no regard to the array's response.
/// Each independent source is one component, however wrong that response is. For a unit beam v, the component
/// x = rest·v/√λ has the power λ = vᴴ·rest·v. Taking it off removes exactly one source even if v is only near an eigenvector.
/// </summary>
internal sealed class Components(int elements, int mostComponents, bool isNoiseWhite)
{
    /// <summary>Power iteration ends after this many steps, or earlier once the power has stopped growing.</summary>
    private const int MostSteps = 16;
    private const int FewestSteps = 2;
    private const double MostGrowthWhenDone = 0.02;

    /// <summary>What iteration leaves of the noise in a component stays below this share of its sampling error, N/M.</summary>
    private const double MostShareOfSamplingError = 0.1;

    /// <summary>Where the rest is below this share of the power, single precision's rounding shows in it.</summary>
    private const double LeastSinglePrecisionRest = 1e-4;

    /// <summary>The least noise, as a share of the power, for a covariance summed in single precision and in double.</summary>
    private const double SingleFloor = 3e-7;
    private const double DoubleFloor = 1e-13;

    private readonly ExactCovariance _exact = new(elements);
    private readonly PreciseRows _rest = new(elements, elements);
    private readonly PreciseRows _vectors = new(mostComponents, elements);
    private readonly PreciseRows _beams = new(mostComponents, elements);
    private readonly PreciseRows _mean = new(1, elements);
    private readonly double[] _powers = new double[mostComponents];
    private int _dimensions;
    private double _leastNoise;

    public int Count { get; private set; }

    /// <summary>x, a component to a row.</summary>
    public PreciseRows Vectors => _vectors.Take(Count);

    /// <summary>v, a component to a row.</summary>
    public PreciseRows Beams => _beams.Take(Count);

    /// <summary>λ for each component.</summary>
    public ReadOnlySpan<double> Powers => _powers.AsSpan(0, Count);

    /// <summary>N×N.</summary>
    public PreciseRows Rest => _rest;

    public double RestPower { get; private set; }

    /// <summary>The mean power of the rest's dimensions, which is what a beam hears of its noise.</summary>
    public double RestLevel => Math.Max(RestPower / (_dimensions - Count), _leastNoise);

    /// <summary>The most components that leave a dimension and a snapshot for the noise.</summary>
    public int MostFor(CaptureCovariance capture) => Math.Min(mostComponents, capture.MostRank - 1);

    /// <summary>Takes off as many components as there is room for, whether they are sources or noise.</summary>
    public void Split(ReadOnlySpan<Complex32> samples, CaptureCovariance capture)
    {
        _rest.CopyFrom(capture.PreciseMatrix);
        SplitRest(capture, SingleFloor);
        if (RestPower < LeastSinglePrecisionRest * capture.Trace && isNoiseWhite)
        {
            _exact.Compute(samples, capture, _rest);
            SplitRest(capture, DoubleFloor);
        }
    }

    /// <summary>The noise variance if the first few components are sources, and all else is noise.</summary>
    public double NoiseBeside(int sources, double snapshots)
    {
        double power = RestPower;
        foreach (double componentPower in Powers[sources..])
        {
            power += componentPower;
        }

        // Each source has taken a dimension and a snapshot's worth of noise with it.
        double noise = snapshots > sources ? power / (_dimensions - sources) * snapshots / (snapshots - sources) : 0;
        return Math.Max(noise, _leastNoise);
    }

    /// <summary>
    /// Writes a component without its beam's own noise: s = x − σ²·v/√λ. That noise would pull a faint one toward the
    /// beam.
    /// </summary>
    public void WriteSignal(int component, in PreciseRows result, int row)
    {
        result.SetScaled(row, 1, _vectors, component);
        result.Add(row, -RestLevel / Math.Sqrt(_powers[component]), _beams, component);
    }

    /// <summary>The largest share of its power that any mixture of the components has in its mean: ȳᴴ·R⁻¹·ȳ, without the noise.</summary>
    public double MeanShare(CaptureCovariance capture)
    {
        PreciseRows mean = _mean.Widen(capture.Mean);
        double noise = NoiseBeside(Count, capture.Snapshots);
        double share = 0;
        for (int i = 0; i < Count; i++)
        {
            Complex projection = PreciseRows.InnerProduct(_beams, i, mean, 0);
            share += SmallMatrix.RealDot(projection, projection) / (_powers[i] - noise);
        }

        return share;
    }

    /// <summary>Returns all but the first few components to the rest.</summary>
    public void KeepFirst(int count)
    {
        while (Count > count)
        {
            Count--;
            _rest.AddOuterProduct(1, _vectors, Count);
            RestPower += _vectors.SquaredNorm(Count);
        }
    }

    /// <summary>Takes off the component that a steering vector picks up, once nulls are put on the earlier components.</summary>
    public void TakeOffAlong(in ComplexRows steering)
    {
        _vectors.Slice(Count, 1).Widen(steering);
        _vectors.ProjectOff(Count, Beams);
        TakeOff(Follow());
    }

    /// <summary>
    /// The number of snapshots of white noise whose covariance would stray as far from σ²·I as the rest does; at most the
    /// snapshots that the components leave.
    /// </summary>
    public double RestWorthInSnapshots(double snapshots)
    {
        double dimensions = _dimensions - Count;
        double squaredNorm = 0;
        for (int n = 0; n < elements; n++)
        {
            squaredNorm += _rest.SquaredNorm(n);
        }

        bool isAboveRounding = RestPower > dimensions * _leastNoise;
        bool isColoured = isAboveRounding && NoiseColour.Exceeds(squaredNorm, RestPower, dimensions, snapshots - Count);
        return isColoured ? dimensions / NoiseColour.Variance(squaredNorm, RestPower, dimensions) : snapshots - Count;
    }

    private void SplitRest(CaptureCovariance capture, double floor)
    {
        Count = 0;
        _dimensions = capture.LiveElements;
        _leastNoise = floor * capture.Trace / Math.Sqrt(_dimensions);
        RestPower = Trace();

        double tolerance = Math.Min(MostGrowthWhenDone, MostShareOfSamplingError * _dimensions / capture.Snapshots);
        while (Count < MostFor(capture) && RestPower > _leastNoise)
        {
            TakeOff(IteratePower(tolerance));
        }
    }

    private double Trace()
    {
        double trace = 0;
        for (int n = 0; n < elements; n++)
        {
            trace += _rest.Real(n)[n];
        }

        return trace;
    }

    /// <summary>
    /// Turns the next beam toward the rest's strongest eigenvector, from its loudest element's column. Returns its
    /// power.
    /// </summary>
    private double IteratePower(double tolerance)
    {
        int loudest = 0;
        for (int n = 1; n < elements; n++)
        {
            loudest = _rest.Real(n)[n] > _rest.Real(loudest)[loudest] ? n : loudest;
        }

        PreciseRows next = _vectors.Slice(Count, 1);
        next.Clear();
        for (int n = 0; n < elements; n++)
        {
            next[0, n] = _rest[n, loudest];
        }

        double power = 0;
        for (int step = 1; step <= MostSteps; step++)
        {
            double previous = power;
            power = Follow();
            if (step >= FewestSteps && power < previous * (1 + tolerance))
            {
                break;
            }
        }

        return power;
    }

    /// <summary>Makes the next vector the next beam v, replaces that vector by rest·v, and returns vᴴ·rest·v.</summary>
    private double Follow()
    {
        double length = Math.Sqrt(_vectors.SquaredNorm(Count));
        _beams.SetScaled(Count, length > 0 ? 1 / length : 0, _vectors, Count);
        _vectors.SetHermitianProduct(Count, _rest, _beams, Count);
        return PreciseRows.InnerProduct(_beams, Count, _vectors, Count).Real;
    }

    /// <summary>Makes a component of the next vector, which holds rest·v.</summary>
    private void TakeOff(double power)
    {
        _powers[Count] = Math.Max(power, _leastNoise);
        _vectors.SetScaled(Count, 1 / Math.Sqrt(_powers[Count]), _vectors, Count);
        _rest.AddOuterProduct(-1, _vectors, Count);
        RestPower = Trace();
        Count++;
    }
}
