namespace MimoVae.Inference;

/// <summary>The AoA network's input: scale-free features of each cell's <see cref="BeamCovariance{T}"/>, all of about unit size.</summary>
internal static unsafe class BeamFeatures<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Keeps the logarithms above rounding noise: −40 dB of the mean power.</summary>
    private const float Floor = 1e-4f;

    /// <summary>
    /// With powers relative to the capture's mean, p = aᴴRa, q = bᴴRb and c = bᴴRa, writes the rows 2·√(p/N) and ½·log p, then for
    /// each axis 2·Re c/(p + q), 2·Im c/(p + q), (q − p)/(p + q) and ½·log((p·q − |c|²)/(p + q)).
    /// </summary>
    public static void Compute(BeamTables tables, CaptureCovariance<T> capture, BeamCovariance<T> beams, FloatRows features)
    {
        T unit = T.All((float)(capture.Elements / (capture.Trace * tables.MeanBeamNorm))), floor = T.All(Floor);
        T toRoot = T.All(4f / capture.Elements);
        for (int i = 0; i < tables.Columns; i += T.Count)
        {
            T mask = T.Load(tables.IsCell + i), half = mask * T.All(0.5f), power = T.Max(T.Load(beams.Power + i) * unit, default);
            T.Sqrt(power * toRoot).Store(features[0] + i);
            (half * T.Log(power + floor)).Store(features[1] + i);
            for (int axis = 0; axis < tables.Grid.Axes; axis++)
            {
                T ramp = T.Max(T.Load(beams.RampPower(axis) + i) * unit, default), share = mask / (power + ramp + floor);
                T real = T.Load(beams.CrossReal(axis) + i) * unit, imaginary = T.Load(beams.CrossImaginary(axis) + i) * unit;
                T determinant = T.Max((power * ramp) - (real * real) - (imaginary * imaginary), default);
                ((real + real) * share).Store(features[2 + (4 * axis)] + i);
                ((imaginary + imaginary) * share).Store(features[3 + (4 * axis)] + i);
                ((ramp - power) * share).Store(features[4 + (4 * axis)] + i);
                (half * T.Log(T.MultiplyAdd(determinant, share, floor))).Store(features[5 + (4 * axis)] + i);
            }
        }
    }
}
