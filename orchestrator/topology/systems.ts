export { isExterior, isStatic, routingRegion as routingFrom } from './routing/systems'; // SHIM
