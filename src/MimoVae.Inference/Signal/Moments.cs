using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// A capture seen through K steering vectors A. By Woodbury's identity the loss needs nothing more, so all that follows is
/// K×K work. <see cref="Projector"/> writes these.
/// </summary>
internal sealed class Moments(int elements, int axes, int mostSources)
{
    private readonly ComplexRows _vectors = new((1 + axes) * mostSources, elements);
    private readonly ComplexRows _steered = new(mostSources, elements);

    /// <summary>N, less any elements that were left out.</summary>
    public int Elements { get; private set; }

    /// <summary>M.</summary>
    public double Snapshots { get; private set; }

    /// <summary>Whether the capture has a mean snapshot. One that stands for a covariance has none.</summary>
    public bool HasMeanSnapshot { get; private set; }

    /// <summary>K.</summary>
    public int Sources { get; private set; }

    public ParameterLayout Layout => new(Sources, axes);

    /// <summary>Whether the products were taken in double precision.</summary>
    public bool IsPrecise { get; private set; }

    /// <summary>tr R, with the noise floor added.</summary>
    public double Trace { get; private set; }

    /// <summary>A and then D, a vector to a row.</summary>
    public ComplexRows Vectors => _vectors.Take((1 + axes) * Sources);

    /// <summary>A, a source to a row.</summary>
    public ComplexRows Steering => _vectors.Take(Sources);

    /// <summary>D, a parameter to a row.</summary>
    public ComplexRows Slopes => _vectors.Slice(Sources, axes * Sources);

    /// <summary>R·A, a source to a row.</summary>
    public ComplexRows Steered => _steered.Take(Sources);

    /// <summary>AᴴA, K×K.</summary>
    public SmallMatrix Gram { get; } = new(mostSources);

    /// <summary>AᴴRA, K×K.</summary>
    public SmallMatrix Power { get; } = new(mostSources);

    /// <summary>Aᴴȳ, K×1. It is computed only for plans that use the mean.</summary>
    public SmallMatrix Mean { get; } = new(mostSources, 1);

    /// <summary>‖a‖² of the first source, which sets the scale of floors and loadings.</summary>
    public double TypicalNorm => Sources == 0 ? Elements : Gram.Diagonal(0);

    /// <summary>See <see cref="Rounding.GramLoading"/>.</summary>
    public double GramLoading => Rounding.GramLoading * TypicalNorm * (IsPrecise ? Rounding.WhenPrecise : 1);

    /// <summary>See <see cref="Rounding.LeastPivot"/>.</summary>
    public double LeastPivot => Rounding.LeastPivot * TypicalNorm * (IsPrecise ? Rounding.WhenPrecise : 1);

    /// <summary>Takes the sizes for a new projection.</summary>
    public void Reset(CaptureCovariance capture, int sources, bool precise)
    {
        Elements = capture.LiveElements;
        Snapshots = capture.Snapshots;
        HasMeanSnapshot = capture.IsTimeSeries;
        Trace = capture.Trace * (1 + Rounding.NoiseFloor);
        Sources = sources;
        IsPrecise = precise;
    }

    /// <summary>
    /// How wrong single precision can make tr(filter · AᴴRA). It grows as two sources meet, and is added to the residual
    /// so that rounding never makes such a pair look like a good fit.
    /// </summary>
    public double RoundingThrough(SmallMatrix filter)
    {
        double sum = 0;
        for (int k = 0; k < Sources && !IsPrecise; k++)
        {
            sum += filter.Diagonal(k) * Power.Diagonal(k);
        }

        return Rounding.OfProjection * sum;
    }

    /// <summary>A residual power, kept above what rounding alone can leave.</summary>
    public double AboveFloor(double residual) => Math.Max(residual, Rounding.LeastResidual * Trace);
}
