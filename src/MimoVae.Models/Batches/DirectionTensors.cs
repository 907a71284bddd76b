using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>Directions in the layout that the paths and the decoder share.</summary>
internal static class DirectionTensors
{
    /// <summary>The coordinates of each capture's users: [batch, users, axes].</summary>
    public static Tensor From(Direction[][] directions, DirectionSpace space, Device device) =>
        CaptureBatch.Stack<float>(directions.Length, [directions[0].Length, space.Axes], ScalarType.Float32, device, (capture, row) =>
        {
            for (int i = 0; i < row.Length; i++)
            {
                (int user, int axis) = Math.DivRem(i, space.Axes);
                row[i] = (float)space.Locate(directions[capture][user])[axis];
            }
        });

    /// <summary>Puts the users of coordinates [batch, users, 2] in order of rising ux.</summary>
    public static Tensor Sorted(Tensor directions, DirectionSpace space)
    {
        Tensor toward = space.IsCurved ? TensorDirections.Toward(space, directions.detach()) : directions;
        Tensor byUx = toward.narrow(2, 0, 1).argsort(1);
        return directions.gather(1, byUx.expand(-1, -1, 2));
    }
}
