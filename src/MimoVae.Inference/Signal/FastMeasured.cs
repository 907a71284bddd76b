using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The SIMD form of a <see cref="MeasuredResponse"/>.</summary>
internal sealed class FastMeasured(MeasuredResponse definition, Kernels kernels, int mostSources) : FastResponse
{
    private readonly FastResponse _antennas = For(definition.Antennas, kernels, mostSources);
    private readonly FastField? _warp = definition.Warp is { } warp ? new(warp, definition.Space) : null;
    private readonly FastField? _pattern = definition.Pattern is { } pattern ? new(pattern, definition.Space) : null;
    private readonly Coordinates[] _warped = new Coordinates[mostSources];

    /// <summary>For each parameter, how far the warped source moves with it.</summary>
    private readonly Coordinates[] _moves = new Coordinates[definition.Space.Axes * mostSources];

    public override void Evaluate(ReadOnlySpan<Coordinates> sources, in ComplexRows vectors)
    {
        ParameterLayout layout = definition.Space.Layout(sources.Length);
        ComplexRows slopes = vectors.Slice(sources.Length, layout.Count);
        if (_warp is null)
        {
            _antennas.Evaluate(sources, vectors);
        }
        else
        {
            _antennas.Evaluate(Warp(_warp, sources, layout), vectors);
            ApplyChainRule(layout, slopes);
        }

        for (int k = 0; k < sources.Length && _pattern is not null; k++)
        {
            ApplyPattern(_pattern.Evaluate(sources[k]), k, layout, vectors, slopes);
        }
    }

    private ReadOnlySpan<Coordinates> Warp(FastField warp, ReadOnlySpan<Coordinates> sources, ParameterLayout layout)
    {
        for (int k = 0; k < sources.Length; k++)
        {
            PreciseRows field = warp.Evaluate(sources[k]);
            _warped[k] = sources[k] + MeasuredResponse.AsMove(field[0, 0]);
            for (int axis = 0; axis < layout.Axes; axis++)
            {
                _moves[layout.IndexOf(k, axis)] = Coordinates.Along(axis, 1) + MeasuredResponse.AsMove(field[1 + axis, 0]);
            }
        }

        return _warped.AsSpan(0, sources.Length);
    }

    private void ApplyChainRule(ParameterLayout layout, ComplexRows slopes)
    {
        Span<Complex> unwarped = stackalloc Complex[2];
        for (int k = 0; k < layout.Sources; k++)
        {
            for (int n = 0; n < definition.Elements; n++)
            {
                for (int axis = 0; axis < layout.Axes; axis++)
                {
                    unwarped[axis] = slopes[layout.IndexOf(k, axis), n];
                }

                for (int axis = 0; axis < layout.Axes; axis++)
                {
                    int p = layout.IndexOf(k, axis);
                    slopes[p, n] = (_moves[p].U * unwarped[0]) + (_moves[p].V * unwarped[1]);
                }
            }
        }
    }

    private void ApplyPattern(in PreciseRows pattern, int source, ParameterLayout layout, ComplexRows steering, ComplexRows slopes)
    {
        for (int n = 0; n < definition.Elements; n++)
        {
            Complex factor = 1 + pattern[0, n];
            Complex wave = steering[source, n];
            steering[source, n] = factor * wave;
            for (int axis = 0; axis < layout.Axes; axis++)
            {
                int p = layout.IndexOf(source, axis);
                slopes[p, n] = (factor * slopes[p, n]) + (pattern[1 + axis, n] * wave);
            }
        }
    }
}
