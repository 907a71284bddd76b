using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The SIMD form of a <see cref="MeasuredResponse"/>.</summary>
internal sealed class FastMeasured(MeasuredResponse definition, Kernels kernels, int mostSources) : FastResponse
{
    private readonly FastResponse _antennas = For(definition.Antennas, kernels, mostSources);
    private readonly FastField? _warp = definition.Warp is { } warp ? new(warp, definition.Space) : null;
    private readonly FastField? _pattern = definition.Pattern is { } pattern ? new(pattern, definition.Space) : null;
    private readonly Coordinates[] _warped = new Coordinates[mostSources];

    /// <summary>P×P: how far each warped parameter, in a row, moves with each true one, in a column.</summary>
    private readonly SmallMatrix _chain = new(definition.Space.Axes * mostSources);

    /// <summary>The derivatives by the warped parameters.</summary>
    private readonly ComplexRows _warpedSlopes = new(definition.Space.Axes * mostSources, definition.Elements);

    /// <summary>A 1 for each element.</summary>
    private readonly ComplexRows _ones = ComplexRows.From(Matrix<Complex>.Build.Dense(1, definition.Elements, Complex.One));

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
            ComplexRows warpedSlopes = _warpedSlopes.Take(layout.Count);
            warpedSlopes.CopyFrom(slopes);
            kernels.Combine(warpedSlopes, _chain, slopes);
        }

        for (int k = 0; k < sources.Length && _pattern is not null; k++)
        {
            ComplexRows factors = Factors(_pattern, sources[k], withSlopes: true);
            ApplyPattern(factors, k, layout, vectors.Slice(k, 1), slopes);
        }
    }

    public override void Steer(ReadOnlySpan<Coordinates> sources, in ComplexRows vectors)
    {
        for (int k = 0; k < sources.Length; k++)
        {
            Complex move = _warp?.Evaluate(sources[k], withSlopes: false)[0, 0] ?? 0;
            _warped[k] = sources[k] + MeasuredResponse.AsMove(move);
        }

        _antennas.Steer(_warped.AsSpan(0, sources.Length), vectors);
        for (int k = 0; k < sources.Length && _pattern is not null; k++)
        {
            kernels.ScaleEntries(vectors.Slice(k, 1), Factors(_pattern, sources[k], withSlopes: false).Take(1));
        }
    }

    /// <summary>Returns the warped sources, and writes the chain rule's matrix.</summary>
    private ReadOnlySpan<Coordinates> Warp(FastField warp, ReadOnlySpan<Coordinates> sources, ParameterLayout layout)
    {
        _chain.SetIdentity(layout.Count);
        for (int k = 0; k < sources.Length; k++)
        {
            ComplexRows field = warp.Evaluate(sources[k], withSlopes: true);
            _warped[k] = sources[k] + MeasuredResponse.AsMove(field[0, 0]);
            for (int axis = 0; axis < layout.Axes; axis++)
            {
                Coordinates bend = MeasuredResponse.AsMove(field[1 + axis, 0]);
                for (int moved = 0; moved < layout.Axes; moved++)
                {
                    _chain[layout.IndexOf(k, moved), layout.IndexOf(k, axis)] += bend[moved];
                }
            }
        }

        return _warped.AsSpan(0, sources.Length);
    }

    /// <summary>One source's 1 + f, and then f's slope along each axis.</summary>
    private ComplexRows Factors(FastField pattern, Coordinates source, bool withSlopes)
    {
        ComplexRows factors = pattern.Evaluate(source, withSlopes);
        factors.Take(1).Add(1, _ones);
        return factors;
    }

    /// <summary>The product rule: v becomes (1 + f) ∘ v, and v′ becomes (1 + f) ∘ v′ + f′ ∘ v.</summary>
    private void ApplyPattern(in ComplexRows factors, int source, ParameterLayout layout, in ComplexRows wave, in ComplexRows slopes)
    {
        ComplexRows factor = factors.Take(1);
        for (int axis = 0; axis < layout.Axes; axis++)
        {
            ComplexRows slope = slopes.Slice(layout.IndexOf(source, axis), 1);
            ComplexRows fromPattern = factors.Slice(1 + axis, 1);
            kernels.ScaleEntries(slope, factor);
            kernels.ScaleEntries(fromPattern, wave);
            slope.Add(1, fromPattern);
        }

        kernels.ScaleEntries(wave, factor);
    }
}
