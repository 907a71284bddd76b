using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// What the offset head reads for one user. With distances in cells, and δ the step from this user to each one, itself included:
/// <list type="bullet">
/// <item>for each of two reaches r, the sums over the users of w·δx, w·δy and w, where w = exp(−|δ|²/2r²);</item>
/// <item>sin 2πx, sin 2πy, cos 2πx and cos 2πy, where x and y are counted from the first cell's centre;</item>
/// <item>the product of the mirror's two signs;</item>
/// <item>each <see cref="BeamFeatures"/> row, interpolated linearly at 3 × 3 points a cell apart around the user.</item>
/// </list>
/// Each axis is first mirrored if the farther reach's sum along it is negative, so that the neighbours always lie on one
/// side. The few captures with close users then teach four times as much. Mirroring both axes suits any ideal array, and the
/// product of the signs lets the head learn an array that one mirror alone does not suit.
/// </summary>
internal static class OffsetInput
{
    public const double NearReach = 1;
    public const double FarReach = 2;
    public const int PatchSide = 3;

    private const int PatchPoints = PatchSide * PatchSide;
    private const int NeighbourSums = 3;
    private const int Sines = 2 * NeighbourSums;
    private const int Cosines = Sines + 2;
    private const int Handedness = Cosines + 2;
    private const int PatchStart = Handedness + 1;

    public static int Length(BeamGrid grid) => PatchStart + (grid.Features * PatchPoints);

    /// <summary>Writes one user's input, and returns the mirror: −1 for an axis that is mirrored, and otherwise 1.</summary>
    public static Coordinates Write(BeamGrid grid, FloatRows features, ReadOnlySpan<Coordinates> users, int user, Span<float> input)
    {
        SumNeighbours(grid, users, user, NearReach, input);
        SumNeighbours(grid, users, user, FarReach, input[NeighbourSums..]);
        var mirror = new Coordinates(input[NeighbourSums] < 0 ? -1 : 1, input[NeighbourSums + 1] < 0 ? -1 : 1);
        input[Handedness] = (float)(mirror.U * mirror.V);

        var position = new Coordinates(grid.X.PositionOf(users[user].U) - 0.5, grid.Y.PositionOf(users[user].V) - 0.5);
        for (int point = 0; point < PatchPoints; point++)
        {
            (int row, int column) = Math.DivRem(point, PatchSide);
            double x = position.U + (mirror.U * (column - 1));
            double y = position.V + (mirror.V * (row - 1));
            Interpolate(grid, features, x, y, input[(PatchStart + point)..]);
        }

        for (int axis = 0; axis < grid.Axes; axis++)
        {
            float sign = (float)mirror[axis];
            (double sine, double cosine) = Math.SinCos(Math.Tau * position[axis]);
            input[Sines + axis] = sign * (float)sine;
            input[Cosines + axis] = (float)cosine;
            input[axis] *= sign;
            input[NeighbourSums + axis] *= sign;

            // A mirror turns the ramp beam round, and with it the two parts of bᴴRa.
            foreach (ref float value in input.Slice(PatchStart + (BeamFeatures.FirstRowOf(axis) * PatchPoints), 2 * PatchPoints))
            {
                value *= sign;
            }
        }

        return mirror;
    }

    private static void SumNeighbours(BeamGrid grid, ReadOnlySpan<Coordinates> users, int user, double reach, Span<float> sums)
    {
        sums[..NeighbourSums].Clear();
        foreach (Coordinates other in users)
        {
            float across = (float)((other.U - users[user].U) / grid.X.Step);
            float up = (float)((other.V - users[user].V) / grid.Y.Step);
            float exponent = ((across * across) + (up * up)) / (float)(2 * reach * reach);
            float weight = MathF.Exp(-MathF.Min(exponent, Blob.NegligibleExponent));
            sums[0] += weight * across;
            sums[1] += weight * up;
            sums[2] += weight;
        }
    }

    /// <summary>Writes every feature at one point, a patch apart. Beyond the outermost centres the values stay as they are there.</summary>
    private static void Interpolate(BeamGrid grid, FloatRows features, double x, double y, Span<float> values)
    {
        int column = Math.Clamp((int)x, 0, grid.X.Cells - 2);
        int row = Math.Clamp((int)y, 0, grid.Y.Cells - 2);
        float right = (float)Math.Clamp(x - column, 0, 1);
        float upper = (float)Math.Clamp(y - row, 0, 1);
        int below = (row * grid.Stride) + column;
        int above = below + grid.Stride;
        for (int feature = 0; feature < features.Rows; feature++)
        {
            ReadOnlySpan<float> cells = features[feature];
            float lowerValue = float.Lerp(cells[below], cells[below + 1], right);
            float upperValue = float.Lerp(cells[above], cells[above + 1], right);
            values[feature * PatchPoints] = float.Lerp(lowerValue, upperValue, upper);
        }
    }
}
