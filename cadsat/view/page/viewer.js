// The 3D view.
"use strict";

/** The view inside `stage`, or null where there is no WebGL. */
function createViewer(stage, report, shapes, pick) {
  const canvas = html("canvas");
  // Asked for here because three.js logs an error when it fails. The kept buffer is for printing.
  const settings = { antialias: true, alpha: true, preserveDrawingBuffer: true };
  const context = canvas.getContext("webgl2", settings) ?? canvas.getContext("webgl", settings);
  if (!context) return null;
  const renderer = new THREE.WebGLRenderer({ canvas, context, ...settings });
  const overlay = svg("svg", { "aria-hidden": true });
  stage.append(canvas, overlay);

  const scene = new THREE.Scene();
  const camera = new THREE.OrthographicCamera();
  camera.up.set(0, 0, 1);
  scene.add(camera, new THREE.AmbientLight(0xffffff, 0.55));
  for (const [direction, strength] of [[[-0.5, 0.8, 0.7], 0.55], [[0.9, 0.2, 0.5], 0.18]]) {
    const light = new THREE.DirectionalLight(0xffffff, strength);
    light.position.set(...direction);
    camera.add(light, light.target);
  }
  const groups = report.items.map((_, index) => groupOf(index));
  scene.add(...groups);

  const controls = new THREE.OrbitControls(camera, canvas);
  Object.assign(controls, { minZoom: 0.3, maxZoom: 30 });
  let state, placed, bounds, width, height, waiting;

  function draw() {
    cancelAnimationFrame(waiting);
    waiting = null;
    renderer.render(scene, camera);
    const project = (point) => {
      const { x, y } = point.clone().project(camera);
      return [((x + 1) / 2) * width, ((1 - y) / 2) * height];
    };
    const turn = camera.matrixWorldInverse.elements;
    const directions = [0, 4, 8].map((column) => [turn[column], -turn[column + 1]]);
    const marks = [layoutMarks, massMarks].map((marksOf) => marksOf(report, state, project));
    overlay.replaceChildren(...marks, axisMarks([52, height - 48], directions, 32));
  }

  function drawSoon() {
    if (width) waiting ??= requestAnimationFrame(draw);
  }

  /** Keep the whole satellite in the picture, whichever way it is turned about z. */
  function frame() {
    if (!width) return;
    const size = bounds.getSize(new THREE.Vector3());
    const [across, tilt] = [Math.hypot(size.x, size.y), THREE.MathUtils.degToRad(report.elevation_deg)];
    const tall = size.z * Math.cos(tilt) + across * Math.sin(tilt);
    const half = 0.52 * Math.max(tall, (across * height) / width);
    const [right, far] = [(half * width) / height, 4 * size.length()];
    Object.assign(camera, { top: half, bottom: -half, left: -right, right, near: -far, far });
    camera.updateProjectionMatrix();
    drawSoon();
  }

  function lookFrom(azimuthDeg, elevationDeg) {
    const [azimuth, elevation] = [azimuthDeg, Math.max(-89, Math.min(89, elevationDeg))].map(THREE.MathUtils.degToRad);
    const toward = vector([Math.cos(azimuth), Math.sin(azimuth), Math.tan(elevation)]);
    camera.position.copy(controls.target).add(toward.setLength(Math.max(...report.size_mm)));
    controls.update();
    frame();
  }

  function reset() {
    bounds.getCenter(controls.target);
    camera.zoom = 1;
    lookFrom(report.azimuth_deg, report.elevation_deg);
  }

  function resize() {
    if (!stage.clientWidth || matchMedia("print").matches) return;
    drawAt([stage.clientWidth, stage.clientHeight], Math.min(devicePixelRatio, 2));
  }

  function drawAt(size, pixelRatio) {
    [width, height] = size;
    renderer.setPixelRatio(pixelRatio);
    renderer.setSize(width, height, false);
    overlay.setAttribute("viewBox", `0 0 ${width} ${height}`);
    frame();
    draw(); // at once, because resizing has cleared the canvas
  }

  function partAt({ offsetX, offsetY }) {
    const ray = new THREE.Raycaster();
    ray.setFromCamera({ x: (offsetX / width) * 2 - 1, y: 1 - (offsetY / height) * 2 }, camera);
    ray.ray.origin.addScaledVector(ray.ray.direction, camera.near);
    const skins = groups.filter((group) => group.visible).flatMap((group) => group.userData.skins);
    const hits = ray.intersectObjects(skins).map((hit) => hit.object.parent.userData.index);
    const first = (...kinds) => hits.find((index) => kinds.includes(report.items[index].kind));
    return first("component") ?? first("hardware", "fixed", "keep_out") ?? null;
  }

  let pressed;
  canvas.addEventListener("pointerdown", (event) => {
    pressed = event;
    stage.focus({ preventScroll: true });
  });
  canvas.addEventListener("click", (event) => {
    const moved = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY);
    if (moved < 5) pick(partAt(event));
  });
  // Until the view is clicked, the wheel scrolls the page past it.
  const keepWheel = (event) => event.ctrlKey || document.activeElement === stage || event.stopPropagation();
  stage.addEventListener("wheel", keepWheel, { capture: true, passive: true });
  stage.addEventListener("keydown", (event) => {
    const turn = { ArrowLeft: [10, 0], ArrowRight: [-10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10] }[event.key];
    const zoom = { "+": 1.2, "=": 1.2, "-": 1 / 1.2 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(turn || zoom)) return;
    event.preventDefault();
    camera.zoom = THREE.MathUtils.clamp(camera.zoom * (zoom ?? 1), controls.minZoom, controls.maxZoom);
    const { x, y, z } = camera.position.clone().sub(controls.target);
    const angles = [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))].map(THREE.MathUtils.radToDeg);
    lookFrom(...angles.map((angle, i) => angle + (turn?.[i] ?? 0)));
  });
  controls.addEventListener("change", drawSoon);
  canvas.addEventListener("webglcontextrestored", drawSoon);

  function show(newState) {
    const first = !state;
    state = newState;
    placed = arrange(report, shapes, state);
    groups.forEach((group, index) => paint(group, placed[index]));
    const before = bounds?.getCenter(new THREE.Vector3());
    bounds = boundsOf(placed);
    if (first) {
      reset();
      new ResizeObserver(resize).observe(stage);
      return;
    }
    const shift = bounds.getCenter(new THREE.Vector3()).sub(before);
    controls.target.add(shift);
    camera.position.add(shift);
    frame();
  }
  return { show, reset, resize, drawForPaper: () => drawAt([480, 480], 2) };
}

function groupOf(index) {
  const group = new THREE.Group();
  group.matrixAutoUpdate = false;
  group.userData = { index, ink: new THREE.LineBasicMaterial({ transparent: true, opacity: 0.55 }) };
  return group;
}

/** A plate or a bracket has another shape in each layout. */
function reshape(group, surfaces) {
  group.userData.skins?.forEach(({ material }) => material.dispose());
  const finish = { flatShading: true, side: THREE.DoubleSide, specular: 0x0c0c0c };
  const behindEdges = { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
  const skins = surfaces.map(
    ({ geometry }) => new THREE.Mesh(geometry, new THREE.MeshPhongMaterial({ ...finish, ...behindEdges })),
  );
  group.clear().add(...skins, ...surfaces.map(({ edges }) => new THREE.LineSegments(edges, group.userData.ink)));
  Object.assign(group.userData, { surfaces, skins });
}

function paint(group, placed) {
  group.visible = Boolean(placed?.visible);
  if (!placed) return;
  const { item, surfaces, matrix, look } = placed;
  if (group.userData.surfaces !== surfaces) reshape(group, surfaces);
  group.matrix.copy(matrix);
  group.matrixWorldNeedsUpdate = true;
  group.userData.ink.color.set(look.edge_color);
  group.userData.skins.forEach(({ material }, index) => {
    const color = look.color ?? surfaces[index].color ?? item.color;
    const glass = look.opacity < 0.25; // which looks dirty when shaded
    material.color.set(glass ? 0 : color);
    material.emissive.set(glass ? color : 0);
    const opaque = look.opacity === 1;
    Object.assign(material, { opacity: look.opacity, transparent: !opaque, depthWrite: opaque });
  });
}
