using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MimoVae.Channels;
using Lanes = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace MimoVae.Subspace;

/// <summary>
/// The transpose of <see cref="ArrayResponse.Steering"/>, with a direction in each SIMD lane. A test holds it to that
/// definition. The lanes beyond the last direction are finite, and not always zero.
/// </summary>
internal static class SteeringRows
{
    /// <param name="response">The response.</param>
    /// <param name="places">The directions.</param>
    /// <param name="rows">Takes a row for each direction and a column for each element.</param>
    public static void Fill(ArrayResponse response, ReadOnlySpan<Coordinates> places, PackedMatrix rows)
    {
        switch (response)
        {
            case PlaneWaveResponse wave:
                FillPlaneWaves(wave, places, rows);
                break;
            case MeasuredResponse measured:
                FillMeasured(measured, places, rows);
                break;
            default:
                PackedMatrix.Of(response.Steering(places.ToArray()).Transpose()).Packs.CopyTo(rows.Packs);
                break;
        }
    }

    /// <summary>aₙ = exp(−j·2π·pₙ·u).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillPlaneWaves(PlaneWaveResponse wave, ReadOnlySpan<Coordinates> places, PackedMatrix rows)
    {
        var toward = new Points(places.Length);
        for (int i = 0; i < places.Length; i++)
        {
            toward.Set(i, wave.Space.Toward(places[i]));
        }

        for (int n = 0; n < wave.Elements; n++)
        {
            ElementPosition offset = wave.Offsets[n];
            Span<Pack> column = rows.Column(n);
            for (int i = 0; i < toward.X.Length; i++)
            {
                Lanes turns = (toward.X[i] * offset.X) + (toward.Y[i] * offset.Y) + (toward.Z[i] * offset.Z);
                (Lanes sine, Lanes cosine) = Vector.SinCos((Vector.Round(turns) - turns) * Math.Tau);
                column[i] = new Pack(cosine, sine);
            }
        }
    }

    /// <summary>a(u) = (1 + f(u)) ∘ v(u + δ(u)).</summary>
    private static void FillMeasured(MeasuredResponse measured, ReadOnlySpan<Coordinates> places, PackedMatrix rows)
    {
        Span<Coordinates> warped = Scratch.Take<Coordinates>(places.Length);
        places.CopyTo(warped);
        if (measured.Warp is { } warp)
        {
            PackedMatrix moves = Field(warp, measured.Space, places);
            for (int i = 0; i < warped.Length; i++)
            {
                warped[i] += MeasuredResponse.AsMove(moves[i, 0]);
            }
        }

        Fill(measured.Antennas, warped, rows);
        if (measured.Pattern is { } pattern)
        {
            ReadOnlySpan<Pack> changes = Field(pattern, measured.Space, places).Packs;
            Span<Pack> waves = rows.Packs;
            for (int i = 0; i < waves.Length; i++)
            {
                waves[i] = waves[i].Plus(waves[i], changes[i]);
            }
        }
    }

    /// <summary>A field's values, with a row for each direction and a column for each output.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static PackedMatrix Field(SmoothField field, DirectionSpace space, ReadOnlySpan<Coordinates> places)
    {
        // A bump that is further down than this is nothing, and would soon be a slow subnormal number.
        const double LeastExponent = -200;
        var points = new Points(places.Length);
        for (int i = 0; i < places.Length; i++)
        {
            points.Set(i, SmoothField.PointOf(space, places[i]));
        }

        PackedMatrix bumps = PackedMatrix.Zeros(places.Length, field.Centres.Length);
        double rate = -1 / (2 * field.Width * field.Width);
        for (int c = 0; c < bumps.Columns; c++)
        {
            Vector3D centre = SmoothField.PointOf(space, field.Centres[c]);
            Span<Pack> column = bumps.Column(c);
            for (int i = 0; i < points.X.Length; i++)
            {
                Lanes x = points.X[i] - new Lanes(centre.X);
                Lanes y = points.Y[i] - new Lanes(centre.Y);
                Lanes z = points.Z[i] - new Lanes(centre.Z);
                Lanes exponent = ((x * x) + (y * y) + (z * z)) * rate;
                column[i] = new Pack(Vector.Exp(Vector.MaxNative(exponent, new Lanes(LeastExponent))), Lanes.Zero);
            }
        }

        return bumps.Times(PackedMatrix.Of(field.Weights));
    }

    /// <summary>Points in space, with one in each lane.</summary>
    private readonly ref struct Points(int count)
    {
        public Span<Lanes> X { get; } = Scratch.Take<Lanes>(Pack.CountFor(count));

        public Span<Lanes> Y { get; } = Scratch.Take<Lanes>(Pack.CountFor(count));

        public Span<Lanes> Z { get; } = Scratch.Take<Lanes>(Pack.CountFor(count));

        public void Set(int index, Vector3D point)
        {
            MemoryMarshal.Cast<Lanes, double>(X)[index] = point.X;
            MemoryMarshal.Cast<Lanes, double>(Y)[index] = point.Y;
            MemoryMarshal.Cast<Lanes, double>(Z)[index] = point.Z;
        }
    }
}
