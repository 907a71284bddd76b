using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>Directions in the layout that the paths and the decoder share.</summary>
internal static class DirectionTensors
{
    /// <summary>The direction cosines of each capture's users: [batch, users, axes].</summary>
    public static Tensor From(Direction[][] directions, int axes, Device device) =>
        CaptureBatch.Stack<float>(directions.Length, [directions[0].Length, axes], ScalarType.Float32, device, (capture, row) =>
        {
            for (int i = 0; i < row.Length; i++)
            {
                Direction direction = directions[capture][i / axes];
                row[i] = (float)(i % axes == 0 ? direction.Ux : direction.Uy);
            }
        });
}
