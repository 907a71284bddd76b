namespace MimoVae.Channels;

/// <summary>Finds grating lobes: shifts Δ in direction cosines with p·Δ a whole number for every element.</summary>
internal static class Ambiguity
{
    /// <summary>Throws if two directions inside the sector give the same steering vector.</summary>
    public static void ThrowIfAmbiguous(AntennaArray array, Sector sector)
    {
        if (Holds(sector, array, GratingShifts(array)))
        {
            throw new ArgumentException(
                $"The sector {sector} is ambiguous for this {array}: the spacing gives different directions in it the same signal. "
                + $"Narrow the sector (the widest around broadside is {WidestSector(array, 90)}) or check the spacing.");
        }
    }

    /// <summary>The widest symmetric sector without ambiguity, in whole degrees down to 1° and then in halves.</summary>
    public static Sector WidestSector(AntennaArray array, int limitDegrees)
    {
        List<ElementPosition> shifts = GratingShifts(array);
        double limit = limitDegrees;
        while (Holds(Sector.FromDegrees(-limit, limit), array, shifts))
        {
            limit = limit > 1 ? limit - 1 : limit / 2;
        }

        return Sector.FromDegrees(-limit, limit);
    }

    /// <summary>The shortest baseline, and the shortest that is not parallel to it.</summary>
    public static (ElementPosition First, ElementPosition? Second) ShortestBaselines(AntennaArray array)
    {
        ElementPosition first = Shortest(array, _ => true).GetValueOrDefault();
        return (first, Shortest(array, other => Math.Abs(Cross(first, other)) > 1e-4 * Length(first) * Length(other)));
    }

    private static bool Holds(Sector sector, AntennaArray array, List<ElementPosition> shifts)
    {
        // A line's two edges may coincide (±90° at half a wavelength). In a plane, an overlap of 2% touches only a sliver of the rim.
        double half = array.IsPlanar ? 0.51 : 0.5 + 1e-7;
        (double x, double y) = sector.Centre(array.IsPlanar);

        // A sector is widest at the elevation nearest zero, which need not be its middle.
        double level = sector.Clamp(x, 0, array.IsPlanar).Uy;
        (double X, double Y)[] centres = [(x, y), (x / Math.Sqrt(1 - (y * y)) * Math.Sqrt(1 - (level * level)), level)];
        return shifts.Any(shift => centres.Any(centre => sector.Contains(centre.X + (half * shift.X), centre.Y + (half * shift.Y), array.IsPlanar)
            && sector.Contains(centre.X - (half * shift.X), centre.Y - (half * shift.Y), array.IsPlanar)));
    }

    private static List<ElementPosition> GratingShifts(AntennaArray array)
    {
        // Every grating shift lies on the lattice dual to two baselines; visible directions are at most 2 apart.
        (ElementPosition first, ElementPosition? other) = ShortestBaselines(array);
        ElementPosition second = other ?? new(0, 1);
        double area = Cross(first, second);
        int firstReach = Reach(first), secondReach = other is null ? 0 : Reach(second);
        var shifts = new List<ElementPosition>();
        for (int i = 0; i <= firstReach; i++)
        {
            for (int j = i == 0 ? 1 : -secondReach; j <= secondReach; j++)
            {
                var shift = new ElementPosition(((i * second.Y) - (j * first.Y)) / area, other is null ? 0 : ((j * first.X) - (i * second.X)) / area);
                if (Enumerable.Range(0, array.Elements).All(n => (array.Phasor(n, shift.X, shift.Y) - 1).Magnitude < 0.1))
                {
                    shifts.Add(shift);
                }
            }
        }

        return shifts;

        static int Reach(ElementPosition baseline) => (int)Math.Min(64, 2 * Length(baseline));
    }

    private static ElementPosition? Shortest(AntennaArray array, Func<ElementPosition, bool> accept)
    {
        ElementPosition? best = null;
        double bestLength = double.PositiveInfinity;
        for (int i = 1; i < array.Elements; i++)
        {
            for (int j = 0; j < i; j++)
            {
                var baseline = new ElementPosition(array.Offset(i).X - array.Offset(j).X, array.Offset(i).Y - array.Offset(j).Y);
                double length = Length(baseline);
                if (length > 1e-9 && length < bestLength && accept(baseline))
                {
                    (best, bestLength) = (baseline, length);
                }
            }
        }

        return best;
    }

    private static double Cross(ElementPosition a, ElementPosition b) => (a.X * b.Y) - (a.Y * b.X);

    private static double Length(ElementPosition a) => Math.Sqrt((a.X * a.X) + (a.Y * a.Y));
}
