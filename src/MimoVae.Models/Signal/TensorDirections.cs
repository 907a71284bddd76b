using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The tensor form of <see cref="DirectionSpace.Toward"/>.</summary>
internal static class TensorDirections
{
    /// <summary>Coordinates [batch, K, axes] to unit vectors [batch, K, 3].</summary>
    public static Tensor Toward(DirectionSpace space, Tensor coordinates)
    {
        Tensor first = coordinates.narrow(2, 0, 1);
        Tensor second = space.HasElevation ? coordinates.narrow(2, 1, 1) : zeros_like(first);
        return space switch
        {
            HorizonSpace => cat([first.cos(), first.sin().neg(), second], 2),
            SphereSpace => cat([first.sin() * second.cos(), second.sin(), first.cos() * second.cos()], 2),
            _ => cat([first, second, Height(first, second)], 2),
        };
    }

    /// <summary>uz, rounded off at the horizon as <see cref="CosineSpace"/> does.</summary>
    private static Tensor Height(Tensor ux, Tensor uy)
    {
        // Far beyond the horizon single precision would leave a root of zero, whose gradient is infinite.
        const double LeastSquare = 1e-10;

        Tensor square = ux.Squared().Plus(uy.Squared()).neg().Plus(1);
        Tensor rounded = square.Squared().Plus(CosineSpace.HorizonRounding * CosineSpace.HorizonRounding).sqrt();
        return square.Plus(rounded).Over(2).AtLeast(LeastSquare).sqrt();
    }
}
