namespace MimoVae.Channels;

/// <summary>Finds grating lobes: shifts Δ in direction cosines with p·Δ a whole number for every element.</summary>
internal static class Ambiguity
{
    /// <summary>A shift is a grating lobe if it moves no element's phasor by this much, which is about 6°.</summary>
    private const double SamePhasor = 0.1;

    /// <summary>Two baselines whose angle has a smaller sine are parallel.</summary>
    private const double ParallelSine = 1e-4;

    /// <summary>Bounds the search on arrays whose elements are dozens of wavelengths apart.</summary>
    private const int MostLobesPerAxis = 64;

    /// <summary>Throws if two directions inside the sector give the same steering vector.</summary>
    public static void ThrowIfAmbiguous(AntennaArray array, Sector sector)
    {
        ThrowIfUnsuited(array, sector);
        if (HoldsTwoLobes(sector, array, GratingShifts(array)))
        {
            throw new ArgumentException(
                $"The sector {sector} is ambiguous for this {array}: the spacing gives different directions in it the same signal. "
                + $"Narrow the sector (the widest around broadside is {WidestSector(array, 90)}) or check the spacing.");
        }
    }

    /// <summary>Throws if a sector is of another kind than the array's directions.</summary>
    public static void ThrowIfUnsuited(AntennaArray array, Sector sector)
    {
        if (array.Signal.Space.Objection(sector) is { } objection)
        {
            throw new ArgumentException(objection, nameof(sector));
        }
    }

    /// <summary>The widest symmetric sector without ambiguity, in whole degrees down to 1° and then in halves.</summary>
    public static Sector WidestSector(AntennaArray array, int limitDegrees)
    {
        if (array.Signal.Space.IsCurved)
        {
            return array.Signal.Space.Whole;
        }

        List<Coordinates> shifts = GratingShifts(array);
        double limit = limitDegrees;
        while (HoldsTwoLobes(Sector.FromDegrees(-limit, limit), array, shifts))
        {
            limit = limit > 1 ? limit - 1 : limit / 2;
        }

        return Sector.FromDegrees(-limit, limit);
    }

    /// <summary>The shortest baseline, and the shortest that is not parallel to it.</summary>
    public static (ElementPosition First, ElementPosition? Second) ShortestBaselines(AntennaArray array)
    {
        ElementPosition first = Shortest(array, _ => true).GetValueOrDefault();
        ElementPosition? second = Shortest(array, other => Area(first, other) > ParallelSine * first.Length * other.Length);
        return (first, second);
    }

    /// <summary>
    /// The shifts up to a length of about 2, the width of the sky. Of Δ and −Δ, one is listed. None are listed for a curved
    /// space, whose coordinates they are not. <see cref="Lookalikes"/> covers those.
    /// </summary>
    public static List<Coordinates> GratingShifts(AntennaArray array)
    {
        if (array.Signal.Space.IsCurved)
        {
            return [];
        }

        // Every grating shift lies on the lattice dual to two baselines.
        (ElementPosition first, ElementPosition? other) = ShortestBaselines(array.HasDepth ? FromAbove(array) : array);
        ElementPosition second = other ?? new(0, 1);
        double area = Cross(first, second);
        int secondReach = other is null ? 0 : Reach(second);
        var shifts = new List<Coordinates>();
        for (int i = 0; i <= Reach(first); i++)
        {
            for (int j = i == 0 ? 1 : -secondReach; j <= secondReach; j++)
            {
                double ux = ((i * second.Y) - (j * first.Y)) / area;
                double uy = other is null ? 0 : ((j * first.X) - (i * second.X)) / area;
                var shift = new Coordinates(ux, uy);
                if (Enumerable.Range(0, array.Elements).All(n => (array.PlaneWave.Ramp(n, shift) - 1).Magnitude < SamePhasor))
                {
                    shifts.Add(shift);
                }
            }
        }

        return shifts;

        static int Reach(ElementPosition baseline) => (int)Math.Min(MostLobesPerAxis, 2 * baseline.Length);
    }

    private static AntennaArray FromAbove(AntennaArray array) =>
        AntennaArray.FromStoredPositions(array.Positions.Select(position => position with { Z = 0 }));

    private static bool HoldsTwoLobes(Sector sector, AntennaArray array, List<Coordinates> shifts)
    {
        if (shifts.Count == 0)
        {
            return false;
        }

        // A line's two edges may coincide, as ±90° do at half a wavelength. A plane may overlap by 2%, which touches only
        // a sliver of the rim.
        DirectionSpace space = array.Signal.Space;
        double half = space.HasElevation ? 0.51 : 0.5 + 1e-7;

        // A sector is widest at the elevation nearest zero, which need not be its middle.
        Coordinates middle = space.Centre(sector);
        double level = space.Clamp(sector, middle with { V = 0 }).V;
        double azimuthSine = middle.U / Math.Sqrt(1 - (middle.V * middle.V));
        var widest = new Coordinates(azimuthSine * Math.Sqrt(1 - (level * level)), level);
        return shifts.Any(shift => Straddles(middle, half * shift) || Straddles(widest, half * shift));

        bool Straddles(Coordinates centre, Coordinates reach) =>
            space.Contains(sector, centre + reach) && space.Contains(sector, centre - reach);
    }

    private static ElementPosition? Shortest(AntennaArray array, Func<ElementPosition, bool> accept)
    {
        ElementPosition? best = null;
        double bestLength = double.PositiveInfinity;
        for (int i = 1; i < array.Elements; i++)
        {
            for (int j = 0; j < i; j++)
            {
                ElementPosition baseline = array.Offset(i).RelativeTo(array.Offset(j));
                if (baseline.Length > 1e-9 && baseline.Length < bestLength && accept(baseline))
                {
                    best = baseline;
                    bestLength = baseline.Length;
                }
            }
        }

        return best;
    }

    /// <summary>The z component of a × b.</summary>
    private static double Cross(ElementPosition a, ElementPosition b) => (a.X * b.Y) - (a.Y * b.X);

    /// <summary>‖a × b‖.</summary>
    private static double Area(ElementPosition a, ElementPosition b) =>
        new Vector3D((a.Y * b.Z) - (a.Z * b.Y), (a.Z * b.X) - (a.X * b.Z), Cross(a, b)).Length;
}
