using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Chooses among the directions that an array's grating lobes make alike. Immutable.</summary>
internal sealed class Aliases(BeamGrid grid)
{
    private readonly Coordinates[] _shifts =
        [.. Ambiguity.GratingShifts(grid.Array).SelectMany(shift => new[] { shift, -1 * shift })];

    /// <summary>The distance from a source to the sector; zero inside it.</summary>
    public double DistanceToSector(Coordinates source) => grid.Space.StepBetween(source, grid.Clamp(source)).Length;

    public Coordinates NearestToSector(Coordinates source)
    {
        Coordinates nearest = source;
        double distance = DistanceToSector(source);
        for (int i = 0; i < _shifts.Length && distance > 0; i++)
        {
            Coordinates alias = source + _shifts[i];
            if (DistanceToSector(alias) < distance)
            {
                nearest = alias;
                distance = DistanceToSector(alias);
            }
        }

        return nearest;
    }
}
