using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>Adds up one thread's <see cref="TrafficSums"/>, of whitened snapshots.</summary>
internal sealed class SumCollector
{
    private readonly EstimatorPlan _plan;
    private readonly int _blocks;
    private readonly FastResponse _antennas;
    private readonly ComplexRows _antennaVectors;
    private readonly PreciseRows _received;
    private readonly PreciseRows _cross;
    private readonly PreciseRows _waves;
    private readonly ComplexVector _residualMean;

    /// <summary>V: each source's z for a gain of 1.</summary>
    private readonly PreciseRows _unitWaves;

    /// <summary>R·A, a source to a row.</summary>
    private readonly PreciseRows _steered;

    /// <summary>One column of E[y·hᴴ], and one of E[z·hᴴ].</summary>
    private readonly PreciseRows _receivedByGain;
    private readonly PreciseRows _waveByGain;
    private double _weight;
    private double _snapshots;

    public SumCollector(EstimatorPlan plan, bool withPositions)
    {
        _plan = plan;
        _blocks = withPositions ? 1 + plan.Grid.Array.PositionAxes : 1;
        int stacked = _blocks * Elements;
        _antennas = FastResponse.For(plan.Grid.Array.Antennas, Kernels.Create(Kernels.BestWidth, Elements), plan.MostSources);
        _antennaVectors = new((1 + plan.Grid.Axes) * plan.MostSources, Elements);
        _received = new(Elements, Elements);
        _cross = new(Elements, stacked);
        _waves = new(stacked, stacked);
        _residualMean = ComplexVector.Build.Dense(Elements);
        _unitWaves = new(plan.MostSources, stacked);
        _steered = new(plan.MostSources, Elements);
        _receivedByGain = new(1, Elements);
        _waveByGain = new(1, stacked);
    }

    private int Elements => _plan.Elements;

    /// <param name="capture">The capture.</param>
    /// <param name="fit">Its fit, under a prior with no mean.</param>
    /// <param name="hasSignal">Whether the fit's sources are real. If not, all of the capture counts as noise.</param>
    public void Add(CaptureCovariance capture, Fit fit, bool hasSignal)
    {
        double noiseVariance = hasSignal ? fit.Posterior.NoiseVariance : capture.Trace / Elements;
        double weight = capture.Snapshots / noiseVariance;
        PreciseRows covariance = capture.PreciseMatrix;
        for (int n = 0; n < Elements; n++)
        {
            _received.Add(n, weight, covariance, n);
        }

        // An offset has the samples' own unit, so its sums undo the capture's scale.
        ComplexVector mean = ComplexVector.Build.Dense(Elements, n => capture.Mean[0, n]);
        _residualMean.Add(weight * capture.Scale * (hasSignal ? WithoutSources(mean, fit) : mean), _residualMean);
        _weight += weight * capture.Scale * capture.Scale;
        _snapshots += capture.Snapshots;
        if (hasSignal)
        {
            AddSources(fit, weight);
        }
    }

    public TrafficSums ToSums()
    {
        int stacked = _blocks * Elements;
        return new(ToMatrix(_received, Elements), ToMatrix(_cross, stacked), ToMatrix(_waves, stacked), _residualMean, _weight, _snapshots);

        static Matrix<Complex> ToMatrix(PreciseRows rows, int columns) =>
            Matrix<Complex>.Build.Dense(rows.Rows, columns, (i, j) => rows[i, j]);
    }

    /// <summary>ȳ − A·F·Aᴴȳ, with F the posterior's filter.</summary>
    private ComplexVector WithoutSources(ComplexVector mean, Fit fit)
    {
        ComplexRows rows = fit.Moments.Steering;
        var steering = Matrix<Complex>.Build.Dense(Elements, rows.Rows, (n, k) => rows[k, n]);
        return mean - (steering * (fit.Posterior.Filter.ToMatrix() * steering.ConjugateTransposeThisAndMultiply(mean)));
    }

    /// <summary>With E[y·hᴴ] = R·A·F and E[h·hᴴ] = mean ĥĥᴴ + σ²·F, adds E[y·hᴴ]·Vᴴ and V·E[h·hᴴ]·Vᴴ.</summary>
    private void AddSources(Fit fit, double weight)
    {
        Posterior posterior = fit.Posterior;
        int sources = fit.Hypothesis.Count;
        WriteUnitWaves(fit.Hypothesis.Sources);
        _steered.Widen(fit.Moments.Steered);
        for (int k = 0; k < sources; k++)
        {
            _receivedByGain.Clear();
            _waveByGain.Clear();
            for (int l = 0; l < sources; l++)
            {
                _receivedByGain.Add(0, posterior.Filter[l, k], _steered, l);
                _waveByGain.Add(0, posterior.GainPower[l, k] + (posterior.NoiseVariance * posterior.Filter[l, k]), _unitWaves, l);
            }

            _cross.AddOuterProduct(weight, _receivedByGain, 0, _unitWaves, k);
            _waves.AddOuterProduct(weight, _waveByGain, 0, _unitWaves, k);
        }
    }

    /// <summary>Moving element n along an axis changes vₙ at the rate −j·2π·u·vₙ.</summary>
    private void WriteUnitWaves(ReadOnlySpan<Coordinates> sources)
    {
        ComplexRows vectors = _antennaVectors.Take((1 + _plan.Grid.Axes) * sources.Length);
        _antennas.Evaluate(sources, vectors);
        for (int k = 0; k < sources.Length; k++)
        {
            for (int block = 0; block < _blocks; block++)
            {
                Complex rate = block == 0 ? 1 : new Complex(0, -Math.Tau * _plan.Grid.Space.Toward(sources[k])[block - 1]);
                for (int n = 0; n < Elements; n++)
                {
                    _unitWaves[k, (block * Elements) + n] = rate * vectors[k, n];
                }
            }
        }
    }
}
