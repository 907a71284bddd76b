namespace MimoVae.Inference;

/// <summary>What a capture says about given directions when nothing is assumed of the gains, which are then (AᴴA)⁻¹·Aᴴy.</summary>
internal sealed class LeastSquares(int mostSources)
{
    /// <summary>A source is isolated if its neighbours raise the variance of its gain by less than this factor.</summary>
    private const double MostIsolatedInflation = 2;

    /// <summary>(AᴴA)⁻¹·AᴴRA, K×K.</summary>
    private readonly SmallMatrix _filteredPower = new(mostSources);

    /// <summary>(AᴴRA)⁻¹, K×K. Only its determinant is needed.</summary>
    private readonly SmallMatrix _inversePower = new(mostSources);
    private readonly double[] _strengths = new double[mostSources];
    private readonly double[] _inflations = new double[mostSources];

    /// <summary>NaN until asked for, since each takes two logarithms.</summary>
    private readonly double[] _evidences = new double[mostSources];
    private double _logGram;
    private double _snapshots;
    private int _spareDimensions;

    /// <summary>(AᴴA)⁻¹, K×K.</summary>
    public SmallMatrix InverseGram { get; } = new(mostSources);

    /// <summary>The mean of the gains' outer products, (AᴴA)⁻¹·AᴴRA·(AᴴA)⁻¹, K×K.</summary>
    public SmallMatrix GainPower { get; } = new(mostSources);

    /// <summary>For each source, the power that it alone explains, in units of the noise. Noise alone gives about 1.</summary>
    public ReadOnlySpan<double> Strengths => _strengths.AsSpan(0, InverseGram.Rows);

    /// <summary>The source with the least strength.</summary>
    public int Weakest { get; private set; }

    /// <summary>The mean power in the N − K dimensions outside the span of A.</summary>
    public double NoiseVariance { get; private set; }

    /// <summary>The power of the weakest source's gains over that of the strongest's.</summary>
    public double PowerRange
    {
        get
        {
            double least = double.PositiveInfinity;
            double most = 0;
            for (int k = 0; k < GainPower.Rows; k++)
            {
                least = Math.Min(least, GainPower.Diagonal(k));
                most = Math.Max(most, GainPower.Diagonal(k));
            }

            return least / most;
        }
    }

    /// <summary>The nats that would be lost without a source.</summary>
    public double EvidenceFor(int source)
    {
        if (double.IsNaN(_evidences[source]))
        {
            _evidences[source] = Loss.Evidence(_strengths[source], _snapshots, _spareDimensions + 1);
        }

        return _evidences[source];
    }

    /// <summary>Whether most of a source's steering vector lies outside the span of the others.</summary>
    public bool IsIsolated(int source) => _inflations[source] < MostIsolatedInflation;

    public void Compute(Moments moments)
    {
        _snapshots = moments.Snapshots;
        _spareDimensions = moments.Elements - moments.Sources;
        InverseGram.CopyFrom(moments.Gram);
        InverseGram.AddToDiagonal(moments.GramLoading);
        _logGram = InverseGram.Invert(floor: moments.GramLoading);
        _filteredPower.SetProduct(InverseGram, moments.Power);
        GainPower.SetProduct(_filteredPower, InverseGram);
        double residual = moments.Trace + moments.RoundingThrough(InverseGram) - _filteredPower.Trace();
        NoiseVariance = moments.AboveFloor(residual) / _spareDimensions;

        Weakest = 0;
        for (int k = 0; k < moments.Sources; k++)
        {
            _strengths[k] = GainPower.Diagonal(k) / (NoiseVariance * InverseGram.Diagonal(k));
            _evidences[k] = double.NaN;
            _inflations[k] = InverseGram.Diagonal(k) * moments.Gram.Diagonal(k);
            Weakest = _strengths[k] < _strengths[Weakest] ? k : Weakest;
        }
    }

    /// <summary>
    /// A lower limit on the loss of any zero-mean gain model, given the moments that <see cref="Compute"/> had. It is far cheaper
    /// than fitting one. With fewer snapshots than sources, rounding sets it far too low. The prior then always seems
    /// contradicted, which costs only time, since the looser models must still win on their true losses.
    /// </summary>
    public double LeastLoss(Moments moments)
    {
        // The best that a covariance can do is to match the capture exactly within the span of A.
        _inversePower.CopyFrom(moments.Power);
        double logPower = _inversePower.Invert(floor: Rounding.LeastPowerPivot * moments.Trace);
        return moments.Snapshots * ((_spareDimensions * Math.Log(NoiseVariance)) + logPower - _logGram);
    }
}
