using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Computes the <see cref="Inference.Moments"/> of the loaded capture at a hypothesis.</summary>
internal sealed class Projection<T>(Moments moments, AntennaArray array, CaptureCovariance<T> capture)
    where T : unmanaged, ILanes<T>
{
    /// <summary>The least share of the power that counts as noise: above single precision's rounding, and enough for noise-free captures.</summary>
    private const double NoiseFloor = 2e-6;

    private readonly SteeringVectors<T> _steering = new(array, moments.MostUsers);
    private readonly FloatRows _scratch = ComplexKernels<T>.CreateScratch(array.Elements);
    private readonly PreciseProjection _precise = new(moments);

    public Moments Moments => moments;

    /// <summary>A, a user to a row.</summary>
    public ComplexRows Steering => _steering.Vectors;

    /// <summary>R·A, a user to a row.</summary>
    public ComplexRows Steered { get; } = new(moments.MostUsers, array.Elements);

    /// <summary>Computes what the loss needs.</summary>
    public void Compute(Hypothesis hypothesis, bool mean)
    {
        int users = hypothesis.Users;
        (Moments.Users, Moments.Snapshots, Moments.Trace) = (users, capture.Snapshots, capture.Trace * (1 + NoiseFloor));
        Moments.IsPrecise = false;
        _steering.Compute(hypothesis);
        ComplexKernels<T>.Multiply(Steering, users, capture.Matrix, capture.Elements, conjugateTable: true, Steered, _scratch);
        ComplexKernels<T>.InnerProducts(Steering, users, Steering, users, Moments.Gram, hermitian: true);
        ComplexKernels<T>.InnerProducts(Steering, users, Steered, users, Moments.Power, hermitian: true);
        if (mean)
        {
            ComplexKernels<T>.InnerProducts(Steering, (1 + Moments.Axes) * users, capture.Mean, 1, Moments.Mean);
        }
    }

    /// <summary>Computes every moment again, in double precision.</summary>
    public void MakePrecise()
    {
        _precise.Compute(Steering, capture.Matrix, capture.Mean);
        Moments.IsPrecise = true;
    }

    /// <summary>Adds what the gradient and the curvature need.</summary>
    public void ComputeSlopes()
    {
        if (Moments.IsPrecise)
        {
            return;
        }

        int users = Moments.Users, parameters = Moments.Axes * users;
        ComplexRows slopes = Steering.From(users);
        ComplexKernels<T>.InnerProducts(slopes, parameters, Steering, users, Moments.SlopeGram);
        ComplexKernels<T>.InnerProducts(slopes, parameters, Steered, users, Moments.SlopePower);
        ComplexKernels<T>.InnerProducts(slopes, parameters, slopes, parameters, Moments.SlopeSquare, hermitian: true);
    }
}
