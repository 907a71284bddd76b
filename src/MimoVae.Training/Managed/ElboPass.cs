using System.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>
/// One thread's pass through a capture's <see cref="Elbo.ExpectedLoss"/>, weighted by σ²/(N·M), and back to the directions.
/// For an <see cref="AffinePosterior"/> and the prior CN(μ, Σ) it is K×K work on the capture's moments:
/// <code>
/// N·loss = tr R + tr(H·S) − 2·Re tr(V·X·Tᴴ) + σ²·(μᴴΣ⁻¹μ + log det Σ − log det C − K + N·log πσ²)
/// X = E[x·xᴴ]     H = AᴴA + σ²·Σ⁻¹     T = [I, σ²·Σ⁻¹·μ]     S = V·X·Vᴴ + C
/// </code>
/// A matrix Z's slope is the ∇Z for which N·d(loss) = Re tr(∇Zᴴ·dZ).
/// </summary>
internal sealed class ElboPass
{
    /// <summary>Below this noise variance, single precision's rounding of AᴴRA would rival the noise for close users.</summary>
    private const double PreciseBelowNoise = 1e-2;

    private readonly CaptureCovariance _capture;
    private readonly Projector _projector;
    private readonly Moments _moments;

    /// <summary>X, (K + 1)×(K + 1): AᴴRA, bordered by Aᴴȳ and 1.</summary>
    private readonly SmallMatrix _inputPower;

    /// <summary>V·X, K×(K + 1).</summary>
    private readonly SmallMatrix _mappedPower;

    /// <summary>Vᴴ, (K + 1)×K.</summary>
    private readonly SmallMatrix _mapAdjoint;

    /// <summary>S, K×K.</summary>
    private readonly SmallMatrix _gainPower;

    /// <summary>H·V − T, K×(K + 1), which is zero for the closed form.</summary>
    private readonly SmallMatrix _excess;

    /// <summary>H·V − 2·T, K×(K + 1), and Vᴴ times that, (K + 1)×(K + 1), whose Hermitian part is ∇X.</summary>
    private readonly SmallMatrix _doubleExcess;
    private readonly SmallMatrix _inputPowerSlope;

    /// <summary>Takes the covariance's amplitudes to those of users with unit power.</summary>
    private double _amplitude;

    /// <summary>The terms of N·loss that do not depend on the posterior.</summary>
    private double _constant;

    public ElboPass(AntennaArray array, int mostUsers, Kernels kernels)
    {
        _capture = new(array.Elements, new FastNoise(array.Signal.Noise, kernels), kernels);
        _projector = new(array.Signal.WhitenedResponse, mostUsers, withMean: true, kernels);
        _moments = new(array.Elements, array.Axes, mostUsers);
        _inputPower = new(mostUsers + 1);
        _mappedPower = new(mostUsers, mostUsers + 1);
        _mapAdjoint = new(mostUsers + 1, mostUsers);
        _gainPower = new(mostUsers);
        _excess = new(mostUsers, mostUsers + 1);
        _doubleExcess = new(mostUsers, mostUsers + 1);
        _inputPowerSlope = new(mostUsers + 1);
        Precision = new(mostUsers);
        Target = new(mostUsers, mostUsers + 1);
        MapSlope = new(mostUsers, mostUsers + 1);
        GramSlope = new(mostUsers);
    }

    /// <summary>N.</summary>
    public int Elements => _capture.Elements;

    /// <summary>K.</summary>
    public int Users => _moments.Sources;

    /// <summary>σ², for users of unit power.</summary>
    public double NoiseVariance { get; private set; }

    /// <summary>AᴴA, K×K.</summary>
    public SmallMatrix Gram => _moments.Gram;

    /// <summary>H, K×K.</summary>
    public SmallMatrix Precision { get; }

    /// <summary>T, K×(K + 1).</summary>
    public SmallMatrix Target { get; }

    /// <summary>∇V = 2·(H·V − T)·X, K×(K + 1).</summary>
    public SmallMatrix MapSlope { get; }

    /// <summary>∇(AᴴA), K×K. The loss sets it to S, and a channel path that reads AᴴA adds to it.</summary>
    public SmallMatrix GramSlope { get; }

    /// <summary>Projects a capture on some directions.</summary>
    public void Steer(LevelledCapture input, PriorTensors prior, ReadOnlySpan<Coordinates> directions)
    {
        NoiseVariance = input.RelativeNoise;
        _capture.Load(input.Capture.Samples);
        _projector.Project(_capture, directions, precise: NoiseVariance < PreciseBelowNoise, _moments);
        _amplitude = 1 / (_capture.Scale * input.Scale);

        int users = Users;
        _inputPower.Reshape(users + 1, users + 1);
        Precision.Reshape(users, users);
        Target.Reshape(users, users + 1);
        _inputPower[users, users] = 1;
        double meanTerm = 0;
        for (int i = 0; i < users; i++)
        {
            Complex pull = 0;
            for (int j = 0; j < users; j++)
            {
                _inputPower[i, j] = _amplitude * _amplitude * _moments.Power[i, j];
                Precision[i, j] = Gram[i, j] + (NoiseVariance * prior.HostPrecision.At(i, j));
                Target[i, j] = i == j ? 1 : 0;
                pull += prior.HostPrecision.At(i, j) * prior.HostMean.At(j);
            }

            _inputPower[i, users] = _amplitude * _moments.Mean[i];
            _inputPower[users, i] = Complex.Conjugate(_inputPower[i, users]);
            Target[i, users] = NoiseVariance * pull;
            meanTerm += SmallMatrix.RealDot(pull, prior.HostMean.At(i));
        }

        double nats = meanTerm + prior.LogDeterminant - users + (Elements * Math.Log(Math.PI * NoiseVariance));
        _constant = (_amplitude * _amplitude * _capture.Trace) + (NoiseVariance * nats);
    }

    /// <summary>Returns the loss, and writes <see cref="MapSlope"/> and <see cref="GramSlope"/>.</summary>
    public double Evaluate(AffinePosterior posterior)
    {
        _mappedPower.SetProduct(posterior.Map, _inputPower);
        _mapAdjoint.SetAdjoint(posterior.Map);
        _gainPower.SetProduct(_mappedPower, _mapAdjoint);
        _gainPower.SetSum(_gainPower, 1, posterior.Covariance);
        GramSlope.CopyFrom(_gainPower);

        _excess.SetProduct(Precision, posterior.Map);
        _excess.SetSum(_excess, -1, Target);
        MapSlope.SetProduct(_excess, _inputPower);
        MapSlope.SetScaled(2, MapSlope);

        double quadratic = SmallMatrix.TraceOfProduct(Precision, _gainPower);
        double linear = SmallMatrix.TraceOfProduct(_mappedPower, Target);
        return (_constant + quadratic - (2 * linear) - (NoiseVariance * posterior.LogDeterminant)) / Elements;
    }

    /// <summary>
    /// Writes the derivatives of the last loss for the directions. Moving user k changes row k and column k of AᴴA and of
    /// X, by the same products with the steering vector's derivative.
    /// </summary>
    public void WriteDirectionSlopes(Span<Coordinates> result)
    {
        _doubleExcess.SetSum(_excess, -1, Target);
        _inputPowerSlope.SetProduct(_mapAdjoint, _doubleExcess);
        SlopeMoments slopes = _projector.ProjectSlopes(_capture, _moments);
        ParameterLayout layout = _moments.Layout;
        result.Clear();
        for (int p = 0; p < layout.Count; p++)
        {
            int k = layout.SourceOf(p);
            double slope = _amplitude * SmallMatrix.RealDot(slopes.Mean[p], RowAndColumn(_inputPowerSlope, k, Users));
            for (int j = 0; j < Users; j++)
            {
                slope += SmallMatrix.RealDot(slopes.Gram[p, j], RowAndColumn(GramSlope, k, j));
                slope += _amplitude * _amplitude * SmallMatrix.RealDot(slopes.Power[p, j], RowAndColumn(_inputPowerSlope, k, j));
            }

            result[k] += Coordinates.Along(layout.AxisOf(p), slope / Elements);
        }
    }

    /// <summary>The slope for an entry of a Hermitian matrix, whose mirror image changes with it.</summary>
    private static Complex RowAndColumn(SmallMatrix slope, int i, int j) => slope[i, j] + Complex.Conjugate(slope[j, i]);
}
