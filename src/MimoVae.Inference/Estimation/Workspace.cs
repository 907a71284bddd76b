using System.Numerics;
using System.Runtime.Intrinsics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// One thread's buffers and the stages of an estimate, in the order in which they are called. This type hides the vector
/// width from everything above it.
/// </summary>
internal abstract class Workspace
{
    /// <summary>The widest vectors that this processor runs well, in bits.</summary>
    public static int BestWidth => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    /// <summary>The start, and after <see cref="Fit"/> the answer.</summary>
    public abstract Hypothesis Hypothesis { get; }

    /// <summary>The moments at the answer, at the scale <see cref="Scale"/>.</summary>
    public abstract Moments Moments { get; }

    /// <summary>The closed-form posterior at the answer, at the scale <see cref="Scale"/>.</summary>
    public abstract Posterior Posterior { get; }

    /// <summary>The factor that the loaded samples were multiplied by.</summary>
    public abstract double Scale { get; }

    /// <summary>Whether the last refinement needed more than one descent.</summary>
    public abstract bool Searched { get; }

    public static Workspace Create(EstimatorPlan plan, int width) => width switch
    {
        512 => new Workspace<Lanes512>(plan),
        256 => new Workspace<Lanes256>(plan),
        _ => new Workspace<Lanes128>(plan),
    };

    /// <summary>Computes the covariance.</summary>
    public abstract void Load(ReadOnlySpan<Complex32> samples);

    /// <summary>Computes the beams' powers and, on request, the network's features.</summary>
    public abstract void ComputeBeams(bool features);

    /// <summary>Copies the features out, shaped [feature, row, column].</summary>
    public abstract void CopyFeatures(Span<float> destination);

    public abstract void StartFromNetwork();

    public abstract void StartFromCancellation(int users);

    public abstract FitStatus Fit(bool refine);

    /// <summary>R·A at the answer, at the scale <see cref="Scale"/>.</summary>
    public abstract Matrix<Complex> SteeredCovariance();

    /// <summary>Writes the gains, user by user, for the samples that were loaded.</summary>
    public abstract void WriteGains(ReadOnlySpan<Complex32> samples, Span<Complex32> gains, bool useNetwork);

    /// <summary>The posterior covariance of the gains that were written last, in the samples' units.</summary>
    public abstract Matrix<Complex> GainCovariance();

    /// <summary>The covariance of a user's direction cosines. Ask for the users in order.</summary>
    public abstract (double Xx, double Xy, double Yy) DirectionCovariance(int user);
}
