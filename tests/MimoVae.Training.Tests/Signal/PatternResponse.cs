using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training.Tests;

/// <summary>
/// A kind of response that the library does not know, in its three forms: each element has a pattern of its own,
/// aₙ(u) = (1 + tiltₙ·ux)·vₙ(u).
/// </summary>
internal sealed class PatternResponse(PlaneWaveResponse wave) : ArrayResponse(wave.Elements, wave.Space), IHasFastForm, IHasTensorForm
{
    private readonly Complex[] _tilts = [.. Enumerable.Range(0, wave.Elements).Select(n => Complex.FromPolarCoordinates(0.7, n * n))];

    public static AntennaArray On(AntennaArray array) => array.WithAntennas(new PatternResponse(array.PlaneWave));

    public override Matrix<Complex> Steering(IReadOnlyList<Coordinates> sources) =>
        wave.Steering(sources).MapIndexed((n, k, phasor) => Pattern(n, sources[k]) * phasor);

    public override Matrix<Complex> Slopes(IReadOnlyList<Coordinates> sources)
    {
        ParameterLayout layout = Space.Layout(sources.Count);
        return wave.Slopes(sources).MapIndexed((n, p, slope) =>
        {
            Coordinates source = sources[layout.SourceOf(p)];
            return (Pattern(n, source) * slope) + (layout.AxisOf(p) == 0 ? _tilts[n] * wave.Phasor(n, source) : 0);
        });
    }

    public FastResponse CreateFastForm(Kernels kernels, int mostSources) => new FastForm(this, FastResponse.For(wave, kernels, mostSources));

    public TensorResponse CreateTensorForm(Device device) => new TensorForm(
        TensorResponse.For(wave, device), HostTensors.FromMatrix(Matrix<Complex>.Build.DenseOfRowArrays(_tilts), device).DetachFromDisposeScope());

    private Complex Pattern(int element, Coordinates source) => 1 + (_tilts[element] * source.U);

    private sealed class FastForm(PatternResponse definition, FastResponse wave) : FastResponse
    {
        public override void Evaluate(ReadOnlySpan<Coordinates> sources, in ComplexRows vectors)
        {
            wave.Evaluate(sources, vectors);
            ParameterLayout layout = definition.Space.Layout(sources.Length);
            ComplexRows steering = vectors.Take(sources.Length), slopes = vectors.Slice(sources.Length, layout.Count);
            for (int n = 0; n < definition.Elements; n++)
            {
                for (int p = 0; p < layout.Count; p++)
                {
                    int k = layout.SourceOf(p);
                    slopes[p, n] = (definition.Pattern(n, sources[k]) * slopes[p, n]) + (layout.AxisOf(p) == 0 ? definition._tilts[n] * steering[k, n] : 0);
                }

                for (int k = 0; k < sources.Length; k++)
                {
                    steering[k, n] *= definition.Pattern(n, sources[k]);
                }
            }
        }
    }

    private sealed class TensorForm(TensorResponse wave, Tensor tilts) : TensorResponse
    {
        public override Tensor Evaluate(Tensor directions) => wave.Evaluate(directions) * (directions.narrow(2, 0, 1) * tilts).Plus(1);

        public override void Dispose()
        {
            wave.Dispose();
            tilts.Dispose();
        }
    }
}
